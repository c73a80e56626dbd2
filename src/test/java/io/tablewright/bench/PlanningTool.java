package io.tablewright.bench;

import static java.util.stream.Collectors.joining;

import java.util.Locale;
import java.util.stream.IntStream;

/** Work that the operator only plans. */
final class PlanningTool {
  private PlanningTool() {}

  /** Declares this many tables, which either all exist or are all new. */
  static BenchTool declaredSchema(String name, int tables, boolean exist) {
    return new BenchTool(
        name,
        "",
        databases -> {
          String schema =
              IntStream.range(0, tables)
                  .mapToObj(
                      n ->
                          "create table t%d (id bigint auto_increment primary key, name varchar(50) not null, price numeric(9,2), key (name));"
                              .formatted(n))
                  .collect(joining(" "));
          if (exist) {
            databases.source().execute(schema);
          }
          return TablewrightTool.planning(databases, "schema: \"" + schema + "\"");
        });
  }

  static BenchTool wideTable(int columns) {
    return new BenchTool(
        String.format(Locale.ROOT, "Tablewright, %,d columns", columns),
        "",
        databases -> {
          databases
              .source()
              .execute(
                  "CREATE TABLE wide (id INT PRIMARY KEY%s)"
                      .formatted(
                          IntStream.range(1, columns)
                              .mapToObj(", c%d INT"::formatted)
                              .collect(joining())));
          return TablewrightTool.planning(databases, "sql: ALTER TABLE wide MODIFY id BIGINT");
        });
  }
}
