package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestBackups;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Backs up the tables of each {@link Case}, with its writes in increments, and checks that no value
 * changes.
 */
class BackupCasesTest {
  @TempDir Path folder;

  static Stream<Arguments> cases() {
    MySqlServer old = MySqlServer.shared(Version.OLDER);
    Stream<Arguments> all =
        cases(
            "with local_infile",
            MySqlServer.shared(Version.DEFAULT),
            CaseServers.withLocalInfile());
    return Sample.everyNth(
        12,
        Stream.concat(
                all,
                cases(
                    "from 8.0",
                    old,
                    MySqlServer.shared(Sample.IS_ON ? Version.DEFAULT : Version.V9_7)))
            .toList())
        .stream();
  }

  private static Stream<Arguments> cases(String route, MySqlServer from, MySqlServer to) {
    return Case.all().stream()
        .filter(testCase -> testCase.minVersion() <= from.version())
        .map(testCase -> Arguments.of(testCase, route, from, to));
  }

  @ParameterizedTest(name = "{0}, {1}", autoCloseArguments = false)
  @MethodSource("cases")
  @Execution(ExecutionMode.CONCURRENT)
  void restoresTheSameValues(Case testCase, String route, MySqlServer from, MySqlServer to) {
    CaseRunner.runNamed(testCase + ", " + route, () -> backUpAndRestore(testCase, from, to));
  }

  @ParameterizedTest
  @MethodSource("io.tablewright.cases.Case#needingNewest")
  @Tag("slow")
  void restoresTheTypesOfTheNewestVersion(Case testCase) {
    MySqlServer newest = MySqlServer.shared(Version.V9_7);
    backUpAndRestore(testCase, newest, newest);
  }

  private void backUpAndRestore(Case testCase, MySqlServer from, MySqlServer to) {
    TestBackups backups = TestBackups.in(folder);
    try (TestDatabase source = from.createDatabase().withProgramGrants();
        TestDatabase target = to.createDatabase().withProgramGrants()) {
      Scripts.run(source, testCase.setup());
      try (TestRunner run =
          TestRunner.start(
              backups.following("case", source),
              TestBackups.UNSAFE,
              JobStatus.NEW,
              TestRunner.tuning(1_000, () -> {}))) {
        run.await(Phase.Streaming);
        Scripts.run(source, testCase.during());
        TestBackups.nextRestorePoint(run);
        assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
      }
      JobStatus end = CaseRunner.finish(backups.restore(target), TestBackups.UNSAFE);
      assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
      Function<TestDatabase, List<String>> dump =
          from.version() == to.version() ? Dump::of : Dump::rows;
      assertThat(dump.apply(target)).containsExactlyElementsOf(dump.apply(source));
    }
  }
}
