package io.tablewright.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.testing.Jdbc;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Judges a scenario's databases by a twin, which gets the same writes and only plain statements.
 */
final class ScenarioTwin {
  private final PinScenario scenario;
  private final PinDatabases mysql;
  private final String twin;
  private final List<String> writes = new ArrayList<>();

  ScenarioTwin(PinScenario scenario, PinDatabases mysql) {
    this.scenario = scenario;
    this.mysql = mysql;
    twin = scenario.source() + "_twin";
  }

  /** The databases that serve the changed or moved rows, before or after the cutover. */
  List<String> serving(boolean afterCutover) {
    return afterCutover && scenario.isMove() ? scenario.targets() : List.of(scenario.source());
  }

  void write(String statementsKey, boolean afterCutover) {
    List<String> statements = scenario.statements(statementsKey);
    serving(afterCutover).forEach(database -> mysql.write(database, statements));
    writes.addAll(statements);
  }

  /** By a guard or a fence trigger (1644), or because the table has been renamed away (1146). */
  void assertRefusesWrites(String database) {
    assertThatThrownBy(
            () -> mysql.write(database, List.of("UPDATE orders SET total = 0 WHERE id = 1")))
        .isInstanceOfSatisfying(
            Jdbc.Failure.class, failure -> assertThat(failure.code()).isIn(1644, 1146));
  }

  void assertChanged() {
    assertEqualsTwin(serving(true), scenario.statements("equivalent"));
  }

  void assertUnchanged() {
    assertEqualsTwin(serving(false), List.of());
  }

  /** The source of a tenant keeps exactly the other tenants' rows. */
  void assertPurged() {
    assertEqualsTwin(serving(false), scenario.statements("sourceAfterExpiry"));
  }

  private void assertEqualsTwin(List<String> databases, List<String> statements) {
    mysql.create(
        twin, Stream.of(scenario.setup(), writes, statements).flatMap(List::stream).toList());
    for (String database : databases) {
      assertThat(withoutOurs(mysql.tables(database))).isEqualTo(mysql.tables(twin));
      assertThat(withoutOurs(mysql.triggers(database))).isEqualTo(mysql.triggers(twin));
    }
    for (String table : mysql.tables(twin)) {
      boolean reference = scenario.change().at("/sharding/tables/" + table).has("reference");
      List<List<String>> rows = new ArrayList<>();
      List<List<String>> expected = new ArrayList<>();
      for (String database : databases) {
        assertThat(definition(database, table)).isEqualTo(definition(twin, table));
        rows.addAll(mysql.rows(database, table));
        if (reference || expected.isEmpty()) {
          expected.addAll(mysql.rows(twin, table));
        }
      }
      assertThat(rows)
          .as("%s in %s", table, databases)
          .containsExactlyInAnyOrderElementsOf(expected);
    }
  }

  private String definition(String database, String table) {
    // MySQL shows a column's character set only if it was once spelled out.
    return mysql
        .definition(database, table)
        .replace(" CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci", "");
  }

  private static List<String> withoutOurs(List<String> names) {
    return names.stream().filter(name -> !name.startsWith("_tw_")).toList();
  }

  /** The shadow and retained tables of any work, in all of the scenario's databases. */
  List<String> workTables() {
    return scenario.databases().stream()
        .flatMap(database -> mysql.tables(database).stream())
        .filter(table -> table.matches("_tw_\\p{XDigit}{12}_.*"))
        .toList();
  }
}
