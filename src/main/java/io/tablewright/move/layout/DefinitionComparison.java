package io.tablewright.move.layout;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.List;

/**
 * Compares table definitions across servers: engines, columns, unique keys and foreign keys. It
 * uses descriptions that are equal on every version of MySQL, which SHOW CREATE TABLE is not.
 */
public final class DefinitionComparison {
  private DefinitionComparison() {}

  /** Throws unless the two databases define the tables alike. */
  public static void requireAlike(
      OwnedDatabase reference, List<Table> expected, OwnedDatabase other, List<Table> actual) {
    if (!describe(expected).equals(describe(actual))) {
      throw Problem.failure(
              Reason.DefinitionsDiffer,
              "%s differs from %s: %s."
                  .formatted(
                      other,
                      reference,
                      Catalog.describeDifference(describe(expected), describe(actual))))
          .withRemedy("Make them alike.")
          .withRetryHint();
    }
  }

  private static List<String> describe(List<Table> tables) {
    List<String> lines = new ArrayList<>();
    for (Table table : tables) {
      String name = table.name().table();
      lines.add("table %s in %s".formatted(name, table.engine()));
      table
          .columns()
          .forEach(
              column ->
                  lines.add(
                      "column %s.%s %s%s%s"
                          .formatted(
                              name,
                              column,
                              column.type().canonical(),
                              column.nullable() ? "" : " NOT NULL",
                              column.isGenerated() ? " generated" : "")));
      table.indexes().stream()
          .filter(Index::unique)
          .forEach(
              index ->
                  lines.add(
                      "unique key %s.%s (%s)"
                          .formatted(
                              name,
                              index.name(),
                              Sql.list(index.parts(), part -> part.sql(part.column().name())))));
      table
          .foreignKeys()
          .forEach(
              key ->
                  lines.add(
                      "foreign key %s.%s on delete %s on update %s"
                          .formatted(
                              name,
                              key,
                              key.actsOnDelete() ? key.onDelete() : "RESTRICT",
                              key.actsOnUpdate() ? key.onUpdate() : "RESTRICT")));
    }
    return lines;
  }
}
