package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs each script under each strategy, and compares the result with a twin database on which MySQL
 * ran the script directly. Then reverts, and compares with a twin that never ran it.
 */
class AnyStatementTest {
  static Stream<Arguments> cases() {
    return Case.texts("scripts").stream()
        .flatMap(text -> Sample.oneOf(Case.parse(text).name(), variants(text)).stream());
  }

  private static List<Arguments> variants(String text) {
    return Stream.of(
            Arguments.of(Version.DEFAULT, Strategy.Auto),
            Arguments.of(Version.DEFAULT, Strategy.Copy),
            Arguments.of(Version.DEFAULT, Strategy.Direct),
            Arguments.of(Version.OLDER, Strategy.Auto))
        .filter(
            setting ->
                Case.parse(text).minVersion()
                    <= MySqlServer.shared((Version) setting.get()[0]).version())
        .filter(
            setting ->
                setting.get()[1] != Strategy.Copy
                    || methods(text).stream().anyMatch(Set.of("Instant", "Metadata")::contains))
        .map(
            setting ->
                Arguments.of(
                    Named.of(Case.parse(text).name(), text), setting.get()[0], setting.get()[1]))
        .toList();
  }

  private static List<String> methods(String text) {
    return List.of(
        Pattern.compile("(?m)^-- methods: (.*)")
            .matcher(text)
            .results()
            .findFirst()
            .orElseThrow()
            .group(1)
            .split(" "));
  }

  @ParameterizedTest(name = "{0} on {1}, {2}")
  @MethodSource("cases")
  @Execution(ExecutionMode.CONCURRENT)
  void equalsThePlainStatementsAndCanBeReverted(String text, Version version, Strategy strategy) {
    CaseRunner.runNamed(
        Case.parse(text) + " on " + version + ", " + strategy,
        () -> check(text, MySqlServer.shared(version), strategy));
  }

  private static void check(String text, MySqlServer server, Strategy strategy) {
    Case testCase = Case.parse(text);
    try (TestDatabase live = server.createDatabase();
        TestDatabase twin = server.createDatabase();
        TestDatabase untouched = server.createDatabase()) {
      List.of(live, twin, untouched).forEach(database -> Scripts.run(database, testCase.setup()));
      List<String> before = Dump.of(live);
      Job job = CaseRunner.migration(live, testCase.migrate(), strategy);
      JobStatus end;
      try (TestRunner run =
          TestRunner.start(job, CaseRunner.HOLD, JobStatus.NEW, CaseRunner.SHORT_WAITS)) {
        CaseRunner.awaitWithoutRetry(run, JobStatus::verified);
        assertThat(Dump.of(live)).as("before the cutover").isEqualTo(before);
        List.of(live, twin, untouched)
            .forEach(database -> Scripts.run(database, testCase.during()));
        end = CaseRunner.awaitWithoutRetry(run.release(), _snapshot -> false);
      }
      if (strategy == Strategy.Direct && text.contains("-- direct: refused")) {
        assertThat(end.problem().reason()).isEqualTo(Reason.UnsupportedStatement);
        return;
      }
      assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
      if (strategy == Strategy.Auto && server.version() > 80029) {
        assertThat(end.plan().steps())
            .extracting(Plan.Step::method)
            .containsExactlyInAnyOrderElementsOf(methods(text));
      }
      Scripts.run(twin, testCase.migrate());
      List.of(live, twin).forEach(database -> Scripts.run(database, testCase.after()));
      assertThat(Dump.of(live)).containsExactlyElementsOf(Dump.of(twin));

      JobStatus reverted = CaseRunner.finish(job, CaseRunner.REVERT);
      if (text.contains("-- revert: refused")
          || (strategy == Strategy.Direct
              && end.plan().unsafe().toString().contains("drops column"))) {
        assertThat(end.plan().notes()).anyMatch(note -> note.contains("cannot be reverted"));
        assertThat(reverted.problem().reason()).isEqualTo(Reason.NotRevertible);
        assertThat(Dump.of(live)).containsExactlyElementsOf(Dump.of(twin));
      } else {
        assertThat(reverted.phase()).as(reverted.message()).isEqualTo(Phase.Reverted);
        Scripts.run(
            untouched,
            text.contains("-- likewise") ? Case.section(text, "likewise") : testCase.after());
        // SHOW CREATE TABLE may list a restored index in a different position.
        assertThat(withoutCommas(Dump.of(live)))
            .containsExactlyInAnyOrderElementsOf(withoutCommas(Dump.of(untouched)));
      }
      assertThat(live.tables())
          .filteredOn(table -> table.matches("_tw_\\w{12}_.*"))
          .allMatch(table -> table.matches("_tw_\\w{12}_(old|map)_.*"));
    }
  }

  private static List<String> withoutCommas(List<String> lines) {
    return lines.stream().map(line -> line.replaceFirst(",$", "")).toList();
  }
}
