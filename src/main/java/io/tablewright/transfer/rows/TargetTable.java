package io.tablewright.transfer.rows;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Index;
import java.util.List;
import java.util.function.Predicate;

/**
 * A table that a transfer fills.
 *
 * @param index the place of its {@link TableTransfer} among the tables
 * @param definition the lines that it must have at cutover; see {@link Catalog#definition}
 * @param needed whether the transfer reads by an index, or must leave it alone for another reason
 */
public record TargetTable(
    int index,
    OwnedDatabase database,
    TableName name,
    List<String> definition,
    Predicate<Index> needed) {}
