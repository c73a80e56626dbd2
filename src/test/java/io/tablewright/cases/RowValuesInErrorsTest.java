package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No value of a row other than its key may appear in a status, an Event or a log. */
class RowValuesInErrorsTest {
  private static final String VALUE = "987654321";
  private static final String TABLE =
      """
      CREATE TABLE login (id INT PRIMARY KEY, email VARCHAR(40) COLLATE utf8mb4_bin, n INT);
      INSERT INTO login VALUES (1, 'x987654321@a', 1), (2, 'X987654321@a', 1), (3, 'b', 2), (4, NULL, 3), (5, NULL, 4);
      """;

  @AutoClose private final TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase();

  private static String stackTrace(Throwable error) {
    StringWriter text = new StringWriter();
    error.printStackTrace(new PrintWriter(text));
    return text.toString();
  }

  /** Waits for the failure, and checks all that the operator would publish or log of it. */
  private static JobStatus awaitFailure(TestRunner run) {
    JobStatus end = run.await(Phase.Failed);
    assertThat(end.message() + run.events() + stackTrace(end.problem())).doesNotContain(VALUE);
    return end;
  }

  private static JobStatus fail(Job job) {
    try (TestRunner run =
        TestRunner.start(job, CaseRunner.HOLD, JobStatus.NEW, CaseRunner.SHORT_WAITS)) {
      return awaitFailure(run.release());
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "CHANGE email address VARCHAR(40) COLLATE utf8mb4_0900_ai_ci, ADD UNIQUE k (address)",
        "MODIFY email VARCHAR(40) COLLATE utf8mb4_0900_ai_ci, ADD UNIQUE k (n, email(5) DESC)",
        "ADD UNIQUE k ((LOWER(email)))",
        "ADD lowered VARCHAR(40) AS (LOWER(email)), ADD UNIQUE k (lowered)",
        "ADD region INT NOT NULL DEFAULT 1, ADD UNIQUE k (region, n)"
      })
  void aDuplicateGivesTheKeysAndAQueryThatFindsIt(String clauses) {
    live.execute(TABLE);
    String message = fail(CaseRunner.migration(live, "ALTER TABLE login " + clauses)).message();
    assertThat(message).contains("Rows id=1 and id=2", "unique key k ");
    List<List<String>> duplicates =
        live.query(message.substring(message.indexOf("SELECT "), message.indexOf(". Nothing")));
    assertThat(duplicates).hasSize(1);
    assertThat(duplicates.get(0)).last().isEqualTo("2");
  }

  @Test
  void aDuplicateThatArrivesAfterTheCopyIsNotQuoted() {
    live.execute(TABLE);
    Job job = CaseRunner.migration(live, "ALTER TABLE login ADD UNIQUE (email)");
    try (TestRunner run =
        TestRunner.start(job, CaseRunner.HOLD, JobStatus.NEW, CaseRunner.SHORT_WAITS)) {
      run.await(Phase.AwaitingCutover);
      live.execute("INSERT INTO login VALUES (6, 'x987654321@a', 0)");
      assertThat(awaitFailure(run).message()).contains("id=1", "id=6", "the same email");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "MODIFY email INT",
        "MODIFY email DATE",
        "MODIFY email JSON",
        "ADD CHECK (email + 0 = 0)"
      })
  void aValueThatDoesNotFitIsNotQuoted(String clauses) {
    live.execute(TABLE);
    for (Strategy strategy : List.of(Strategy.Copy, Strategy.Direct)) {
      JobStatus end = fail(CaseRunner.migration(live, "ALTER TABLE login " + clauses, strategy));
      assertThat(end.problem().reason()).isEqualTo(Reason.InvalidValue);
    }
  }

  static Stream<String> statementsWhoseErrorsQuoteAValue() {
    return """
    INSERT INTO t (id) VALUES (987654321), (987654321)
    INSERT INTO t (id, d) VALUES (1, 'x987654321')
    INSERT INTO t (id) VALUES ('x987654321')
    INSERT INTO t (id, d) VALUES (1, STR_TO_DATE('x987654321', '%Y'))
    INSERT INTO t (id) VALUES (1987654321)
    DO 987654321e999
    DO DATE'x987654321'
    DO 987654321 * 9223372036854775807
    DO 1, , 'x987654321'
    SET time_zone = 'x987654321'
    SET sql_mode = 'x987654321'
    SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'x987654321'
    SIGNAL SQLSTATE '42000' SET MESSAGE_TEXT = 'x987654321'
    SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'x987654321', MYSQL_ERRNO = 1205
    """
        .lines();
  }

  @ParameterizedTest
  @MethodSource("statementsWhoseErrorsQuoteAValue")
  void noStackTraceOrProblemHoldsTheServersText(String sql) {
    live.execute(
        "CREATE TABLE t (id INT PRIMARY KEY, d DATE) PARTITION BY LIST (id) (PARTITION p VALUES IN"
            + " (1, 987654321))");
    try (Session session = Session.openAdHoc(live.endpoint())) {
      session.execute("SET sql_mode = 'TRADITIONAL'");
      SqlError error = catchThrowableOfType(SqlError.class, () -> session.execute(sql));
      assertThat(error.unredactedMessage()).contains(VALUE);
      assertThat(stackTrace(error.toProblem()))
          .contains("error " + error.code())
          .doesNotContain(VALUE);
    }
  }

  @Test
  void anErrorThatHoldsOnlyNamesKeepsItsText() {
    try (Session session = Session.openAdHoc(live.endpoint())) {
      SqlError error = catchThrowableOfType(SqlError.class, () -> session.execute("TABLE absent"));
      assertThat(error.toProblem()).hasMessageContaining("absent' doesn't exist");
    }
  }
}
