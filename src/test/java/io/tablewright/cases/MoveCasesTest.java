package io.tablewright.cases;

import io.tablewright.cases.CaseRunner.Timing;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Moves the tables of each {@link Case} between servers, and checks that no value changes. */
class MoveCasesTest {
  static Stream<Arguments> cases() {
    MySqlServer current = MySqlServer.shared(Version.DEFAULT);
    MySqlServer loading = CaseServers.withLocalInfile();
    MySqlServer old = MySqlServer.shared(Version.OLDER);
    List<Arguments> all =
        Stream.of(
                cases("with local_infile", current, loading, Timing.IN_THE_COPY),
                cases("from 8.0", old, current, Timing.AT_THE_HOLD),
                cases("to 8.0", current, old, Timing.AT_THE_HOLD),
                Sample.IS_ON ? Stream.<Arguments>empty() : onOldestAndNewest())
            .flatMap(Function.identity())
            .toList();
    return Sample.everyNth(9, all).stream();
  }

  private static Stream<Arguments> onOldestAndNewest() {
    MySqlServer oldest = MySqlServer.shared(Version.V8_0_15);
    MySqlServer newest = MySqlServer.shared(Version.V9_7);
    return Stream.of(
            cases("8.0.15 to 9.7", oldest, newest, Timing.AT_THE_HOLD),
            cases("9.7 to 8.0.15", newest, oldest, Timing.AT_THE_HOLD),
            Case.needingNewest().stream()
                .map(
                    testCase ->
                        Arguments.of(testCase, "within 9.7", newest, newest, Timing.AT_THE_HOLD)))
        .flatMap(Function.identity());
  }

  private static Stream<Arguments> cases(
      String route, MySqlServer from, MySqlServer to, Timing timing) {
    return Case.all().stream()
        .filter(testCase -> testCase.minVersion() <= Math.min(from.version(), to.version()))
        .map(testCase -> Arguments.of(testCase, route, from, to, timing));
  }

  @ParameterizedTest(name = "{0}, {1}", autoCloseArguments = false)
  @MethodSource("cases")
  @Execution(ExecutionMode.CONCURRENT)
  void carriesTheSameValues(
      Case testCase, String route, MySqlServer from, MySqlServer to, Timing timing) {
    CaseRunner.runNamed(testCase + ", " + route, () -> CaseRunner.move(from, to, testCase, timing));
  }
}
