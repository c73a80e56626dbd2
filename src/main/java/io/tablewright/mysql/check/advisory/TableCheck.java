package io.tablewright.mysql.check.advisory;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;

/** Names the tables that cannot be copied, or whose copy needs more than the basic grants. */
public final class TableCheck implements Check {
  private static final int NAMES_SHOWN = 20;
  private static final String TABLES =
      "SELECT TABLE_NAME FROM information_schema.TABLES WHERE TABLE_SCHEMA = %s AND TABLE_TYPE ="
          + " 'BASE TABLE'";
  private static final String WITH_KEY =
      """
      SELECT TABLE_NAME FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = %s AND NON_UNIQUE = 0
      GROUP BY TABLE_NAME, INDEX_NAME HAVING SUM(NULLABLE = 'YES' OR COLUMN_NAME IS NULL) = 0\
      """;
  private static final String CASCADED =
      """
      SELECT TABLE_NAME FROM information_schema.REFERENTIAL_CONSTRAINTS WHERE CONSTRAINT_SCHEMA = %s
      AND (DELETE_RULE IN ('CASCADE', 'SET NULL') OR UPDATE_RULE IN ('CASCADE', 'SET NULL'))\
      """;
  private static final String WITH_OBJECTS =
      """
      SELECT EVENT_OBJECT_TABLE FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA = %1$s
      UNION SELECT REFERENCED_TABLE_NAME FROM information_schema.REFERENTIAL_CONSTRAINTS WHERE UNIQUE_CONSTRAINT_SCHEMA = %1$s
      UNION SELECT TABLE_NAME FROM information_schema.TABLE_CONSTRAINTS WHERE TABLE_SCHEMA = %1$s AND CONSTRAINT_TYPE IN ('FOREIGN KEY', 'CHECK')\
      """;

  @Override
  public String name() {
    return "tables";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    String database = Sql.text(server.info().fold(server.endpoint().database()));
    Function<String, Set<String>> names =
        sql ->
            new TreeSet<>(
                server.session().query(sql.formatted(database), row -> row.text(0)).stream()
                    .filter(name -> !name.startsWith(TableName.OWN_PREFIX))
                    .toList());
    Set<String> tables = names.apply(TABLES);
    Set<String> keyless = new TreeSet<>(tables);
    keyless.removeAll(names.apply(WITH_KEY));
    List<Finding> findings = new ArrayList<>();
    list(keyless)
        .ifPresent(
            list ->
                findings.add(
                    Finding.warning(
                        "Tables without a primary key or a unique key over NOT NULL columns cannot be copied: %s."
                            .formatted(list),
                        "Add such a key with a plain ALTER TABLE.")));
    list(names.apply(TABLES + " AND ENGINE <> 'InnoDB'"))
        .ifPresent(
            list ->
                findings.add(
                    Finding.warning(
                        "Tables that do not use InnoDB cannot be copied: %s.".formatted(list),
                        "Convert them with a plain ALTER TABLE.")));
    if (!server.info().logsCascades()) {
      list(names.apply(CASCADED))
          .ifPresent(
              list ->
                  findings.add(
                      Finding.ok(
                          "The binlog does not show cascades, so following them takes extra reads for: %s."
                              .formatted(list))));
    }
    list(names.apply(WITH_OBJECTS))
        .ifPresent(
            list ->
                findings.add(
                    Finding.ok(
                        "Tables with triggers, foreign keys or checks need a scratch database and guard triggers: %s."
                            .formatted(list))));
    return findings.isEmpty()
        ? List.of(Finding.ok("No table needs special care, of %d.".formatted(tables.size())))
        : findings;
  }

  private static Optional<String> list(Set<String> names) {
    String more =
        names.size() > NAMES_SHOWN ? " and %d more".formatted(names.size() - NAMES_SHOWN) : "";
    return names.isEmpty()
        ? Optional.empty()
        : Optional.of(names.stream().limit(NAMES_SHOWN).collect(joining(", ")) + more);
  }
}
