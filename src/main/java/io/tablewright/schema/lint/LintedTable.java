package io.tablewright.schema.lint;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Table;
import java.math.BigInteger;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A table as a change would leave it.
 *
 * @param before null for a new table
 * @param after under the name that people know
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
