package io.tablewright.schema.lint;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Table;
import java.math.BigInteger;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The input of a lint rule: a table before and after a change.
 *
 * @param before null for a new table
 * @param after the resulting table, under its real name and not that of a scratch table
 * @param nextAutoIncrement the value that the next row would get
 * @param parents finds the table that a foreign key refers to
 */
public record LintedTable(
    @Nullable Table before,
    Table after,
    Optional<BigInteger> nextAutoIncrement,
    Function<TableName, Optional<Table>> parents) {
  String name() {
    return after.name().table();
  }
}
