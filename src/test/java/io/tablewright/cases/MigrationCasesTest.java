package io.tablewright.cases;

import io.tablewright.cases.CaseRunner.Timing;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Migrates each {@link Case}, and compares the result with MySQL's own ALTER TABLE on a twin. */
class MigrationCasesTest {
  static Stream<Arguments> cases() {
    return Case.all().stream()
        .flatMap(testCase -> Sample.oneOf(testCase.name(), variants(testCase)).stream());
  }

  private static List<Arguments> variants(Case testCase) {
    return MySqlServer.supportedVersions().stream()
        .filter(version -> testCase.minVersion() <= MySqlServer.shared(version).version())
        .flatMap(
            version ->
                Stream.of(Timing.values()).map(timing -> Arguments.of(testCase, version, timing)))
        .toList();
  }

  @ParameterizedTest(name = "{0} on {1}, {2}")
  @MethodSource("cases")
  @Execution(ExecutionMode.CONCURRENT)
  void equalsThePlainStatement(Case testCase, Version version, Timing timing) {
    CaseRunner.runNamed(
        testCase + " on " + version + ", " + timing,
        () -> CaseRunner.migrate(MySqlServer.shared(version), testCase, timing));
  }
}
