package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cases.CaseRunner.Timing;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs each {@link Case} on servers with non-default settings. */
class ServerSettingsTest {
  /** Cases whose SQL needs a table without a primary key, a larger packet, or backslash escapes. */
  private static final Set<String> NOT_ON_UNUSUAL =
      Set.of(
          "unique-key-only",
          "keyless-equal-rows-and-nulls",
          "keyless-descending-text-index",
          "keyless-without-an-index",
          "keyless-gets-a-small-auto-increment-key",
          "keyless-link-table-gets-a-key",
          "keyless-equal-rows-refuse-a-key",
          "key-behind-a-hidden-column",
          "json-keeps-its-types",
          "large-value",
          "json-values-of-every-type",
          "many-awkward-bytes");

  /** Cases that use CREATE TABLE … SELECT, which GTIDs forbid on 8.0, or letters beyond latin1. */
  private static final Set<String> NOT_ON_LAX =
      Set.of("json-keeps-its-types", "enum-error-value-and-emoji-labels");

  static Stream<Arguments> cases() {
    return Sample.everyNth(
        15,
        Stream.concat(
                cases("unusual", CaseServers.unusual(), NOT_ON_UNUSUAL),
                cases("lax", CaseServers.lax(), NOT_ON_LAX))
            .toList())
        .stream();
  }

  private static Stream<Arguments> cases(String kind, MySqlServer server, Set<String> impossible) {
    return Case.all().stream()
        .filter(
            testCase ->
                testCase.minVersion() <= server.version() && !impossible.contains(testCase.name()))
        .map(testCase -> Arguments.of(testCase, kind, server));
  }

  @ParameterizedTest(name = "{0} on the {1} server", autoCloseArguments = false)
  @MethodSource("cases")
  @Execution(ExecutionMode.CONCURRENT)
  void migrationEqualsThePlainStatement(Case testCase, String kind, MySqlServer server) {
    CaseRunner.runNamed(
        testCase + " on the " + kind + " server",
        () -> CaseRunner.migrate(server, testCase, Timing.AT_THE_HOLD));
  }

  @Test
  void aMoveBetweenThemCarriesTheSameValues() {
    Case testCase =
        new Case(
            "between-settings",
            0,
            """
            SET time_zone = '+00:00';
            CREATE TABLE tick (at TIMESTAMP NOT NULL PRIMARY KEY, name VARCHAR(9), image MEDIUMBLOB, sound MEDIUMBLOB);
            INSERT INTO tick VALUES ('2021-10-31 00:30:00', 'é', REPEAT(x'5C00', 500000), REPEAT(x'0A', 1000000))\
            """,
            "ALTER TABLE tick FORCE",
            "SET time_zone = '+00:00'; INSERT INTO tick SELECT '2021-10-31 01:30:00', 'ü', sound,"
                + " image FROM tick",
            "");
    CaseRunner.move(CaseServers.lax(), CaseServers.unusual(), testCase, Timing.AT_THE_HOLD);
    CaseRunner.move(CaseServers.unusual(), CaseServers.lax(), testCase, Timing.AT_THE_HOLD);
  }

  /** MySQL's own ALTER TABLE would turn the first 02:30 of that night into the second. */
  @ParameterizedTest
  @ValueSource(strings = {"id", "at"})
  void aTimestampInTheRepeatedHourKeepsItsInstant(String key) {
    for (MySqlServer server : List.of(CaseServers.unusual(), CaseServers.lax())) {
      try (TestDatabase live = server.createDatabase()) {
        live.execute(
            """
            CREATE TABLE tick (id INT NOT NULL, at TIMESTAMP NOT NULL, made DATETIME, PRIMARY KEY (%s));
            SET time_zone = '+00:00';
            INSERT INTO tick VALUES (1, '2021-10-31 00:30', '2021-06-01 12:00'), (2, '2021-10-31 01:30', NULL)\
            """
                .formatted(key));
        try (TestRunner run =
            TestRunner.start(
                CaseRunner.migration(live, "ALTER TABLE tick MODIFY made TIMESTAMP NULL"),
                CaseRunner.HOLD)) {
          run.await(Phase.AwaitingCutover);
          live.execute("UPDATE tick SET made = '2021-12-01 12:00', at = at WHERE id = 2");
          run.release().await(Phase.Completed);
        }
        assertThat(
                live.query("SELECT UNIX_TIMESTAMP(at), UNIX_TIMESTAMP(made) FROM tick ORDER BY id"))
            .containsExactly(
                List.of("1635640200", "1622541600"), List.of("1635643800", "1638356400"));
      }
    }
  }
}
