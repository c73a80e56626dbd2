package io.tablewright.transfer.rows;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Index;
import java.util.List;
import java.util.function.Predicate;

/**
 * A table on one target database that a transfer fills.
 *
 * @param index the index of its {@link TableTransfer} in the transfer's tables
 * @param definition the definition lines that the table must have at cutover; see {@code
 *     Catalog#definition}
 * @param needed true for an index that cannot be deferred, for example because syncs find rows by
 *     it
 */
public record TargetTable(
    int index,
    OwnedDatabase database,
    TableName name,
    List<String> definition,
    Predicate<Index> needed) {}
