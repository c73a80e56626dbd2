package io.tablewright.cases;

import io.tablewright.cases.Twins.Timing;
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

class MigrationCasesTest {
  static Stream<Arguments> cases() {
    return Case.all().stream()
        .flatMap(subject -> Sample.oneOf(subject.name(), variants(subject)).stream());
  }

  private static List<Arguments> variants(Case subject) {
    return Stream.of(Version.V9_7, Version.V8_0)
        .filter(version -> subject.needs() <= MySqlServer.shared(version).version())
        .flatMap(
            version ->
                Stream.of(Timing.values()).map(timing -> Arguments.of(subject, version, timing)))
        .toList();
  }

  @ParameterizedTest(name = "{0} on {1}, {2}")
  @MethodSource("cases")
  @Execution(ExecutionMode.CONCURRENT)
  void equalsThePlainStatement(Case subject, Version version, Timing timing) {
    Twins.named(
        subject + " on " + version + ", " + timing,
        () -> Twins.migrate(MySqlServer.shared(version), subject, timing));
  }
}
