package io.tablewright.platforms;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.ConnectionBudget;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Work fits into what its account may do, or stalls with the remedy. */
@Tag("server")
class AccountLimitsTest {
  private static final Controls MANY_THREADS =
      edited(
          TestRunner.NO_HOLD,
          next -> {
            next.threads = 8;
            next.deferIndexes = Deferral.Always;
          });

  private final MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);
  @AutoClose private final Orders orders = Orders.on(server);
  private final TestDatabase database = orders.database();

  private void limit(TestDatabase account, int connections) {
    server.execute(
        "ALTER USER %s WITH MAX_USER_CONNECTIONS %d".formatted(account.name(), connections));
  }

  private static String awaitStall(TestRunner run, Reason reason) {
    Problem problem = run.await(reason).problem();
    assertThat(problem.severity()).isEqualTo(Problem.Severity.NEEDS_ACTION);
    return problem.getMessage();
  }

  @Test
  void tooFewConnectionsAreNamedAtOnce() {
    limit(database, 5);
    try (TestRunner run = TestRunner.start(Orders.widen(database.endpoint()), MANY_THREADS)) {
      assertThat(awaitStall(run, Reason.TooFewConnections))
          .contains("may have 5", "needs 10 with one thread", "MAX_USER_CONNECTIONS 22");
      assertThat(database.tables()).containsExactly("orders");
      limit(database, 10);
      assertThat(run.await(Phase.Completed).plan().notes())
          .anyMatch(note -> note.contains("from 8 to 1"));
    }
    orders.assertWidened();
  }

  @Test
  void theFewestConnectionsAreEnoughForAMigrationAndAMove() {
    try (TestDatabase target = server.createDatabase()) {
      limit(database, ConnectionBudget.neededFor(1));
      limit(target, ConnectionBudget.neededFor(1));
      orders.complete(Orders.widen(database.endpoint()), MANY_THREADS);
      orders.assertWidened();
      orders.complete(Orders.move(database.endpoint(), target.endpoint()), MANY_THREADS);
      orders.writer().assertMatches(target);
    }
  }

  @Test
  void aSystemAccountAsDefinerStallsUntilItsPrivilegeIsGranted() {
    server.execute(
        "CREATE TRIGGER %1$s.kept BEFORE INSERT ON %1$s.orders FOR EACH ROW SET NEW.note = NEW.note"
            .formatted(database.name()));
    List<Finding> warnings =
        ServerCheck.inspect(database.endpoint()).findings(Finding.Level.WARNING).stream()
            .filter(warning -> warning.message().contains("trigger kept"))
            .toList();
    try (TestRunner run = TestRunner.start(Orders.widen(database.endpoint()), TestRunner.NO_HOLD)) {
      assertThat(awaitStall(run, Reason.MissingPrivilege)).contains("SYSTEM_USER", "definer");
      assertThat(warnings).hasSize(1);
      server.execute(warnings.get(0).statements().get(0));
      run.await(Phase.Completed);
    }
    assertThat(
            database.value(
                "SELECT DEFINER FROM information_schema.TRIGGERS WHERE TRIGGER_SCHEMA ="
                    + " DATABASE()"))
        .startsWith("root@");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1290 | WAIT         | primary
          1836 | WAIT         | primary
          3098 | WAIT         | the words
          3100 | WAIT         | the words
          3101 | WAIT         | the words
          1213 | WAIT         | the words
          1238 | NEEDS_ACTION | the words
          1038 | NEEDS_ACTION | SET PERSIST sort_buffer_size
          1419 | NEEDS_ACTION | SET PERSIST log_bin_trust_function_creators
          1105 | NEEDS_ACTION | ER_UNKNOWN_ERROR
          """)
  void onlyAnErrorThatCanPassByItselfIsWaitedFor(int code, Problem.Severity severity, String text) {
    try (Session session = Session.openAdHoc(database.endpoint())) {
      Problem problem =
          catchThrowableOfType(
                  SqlError.class,
                  () ->
                      session.execute(
                          "SIGNAL SQLSTATE 'HY000' SET MESSAGE_TEXT = 'the words', MYSQL_ERRNO = "
                              + code))
              .toProblem();
      assertThat(problem.severity()).isEqualTo(severity);
      assertThat(problem).hasMessageContaining(text);
    }
  }
}
