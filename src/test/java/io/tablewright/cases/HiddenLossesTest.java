package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Changes that would lose values although no column is dropped and every row verifies. */
class HiddenLossesTest {
  private static final String PRICES =
      """
      CREATE TABLE t (id INT PRIMARY KEY, price DECIMAL(8,4), twice DECIMAL(9,4) AS (2 * price) STORED);
      INSERT INTO t (id, price) VALUES (1, 1.2345)\
      """;

  @AutoClose
  private final TestDatabase live =
      MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase();

  private JobStatus migrate(String sql) {
    return CaseRunner.finish(CaseRunner.migration(live, sql, Strategy.Auto), CaseRunner.HOLD);
  }

  @ParameterizedTest
  @CsvSource({"price, 1.2345", "twice, 2.4690"})
  void aDefaultIsNotComputedFromValuesThatALaterStatementConverts(String input, String plain) {
    live.execute(PRICES);
    String sql =
        "ALTER TABLE t ADD saved DECIMAL(9,4) DEFAULT (%s); ALTER TABLE t MODIFY price DECIMAL(8,0)"
            .formatted(input);

    JobStatus end = migrate(sql);
    if (end.phase() == Phase.Failed) {
      assertThat(end.message()).contains("saved", "give them a migration each");
      live.execute(sql);
    }

    assertThat(live.value("SELECT saved FROM t")).isEqualTo(plain);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ALTER TABLE t ADD saved DECIMAL(9,4) DEFAULT (price); ALTER TABLE t MODIFY id CHAR(9)",
        "ALTER TABLE t ADD saved DECIMAL(9,4) DEFAULT (price); ALTER TABLE t MODIFY price"
            + " DECIMAL(9,4)"
      })
  void aDefaultWhoseInputsKeepTheirValuesSharesTheCopy(String sql) {
    live.execute(PRICES);

    assertThat(migrate(sql).phase()).isEqualTo(Phase.Completed);
    assertThat(live.value("SELECT saved FROM t")).isEqualTo("1.2345");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          VARCHAR(30) | 1.239 | DECIMAL(8,2) | 1.24
          VARCHAR(30) | 1.5 | INT | 2
          VARCHAR(30) | 2020-01-01 10:00:00.7 | DATETIME | 2020-01-01 10:00:01
          JSON | 1.239 | DECIMAL(8,2) | 1.24
          """)
  void textThatWouldBeRoundedNeedsAllowUnsafe(
      String from, String value, String to, String rounded) {
    String alter = "ALTER TABLE %s MODIFY v " + to;
    for (String table : new String[] {"t", "twin"}) {
      live.execute(
          "CREATE TABLE %1$s (id INT PRIMARY KEY, v %2$s); INSERT INTO %1$s VALUES (1, '%3$s')"
              .formatted(table, from, value));
    }
    live.execute(alter.formatted("twin"));
    assertThat(live.value("SELECT CAST(v AS CHAR) FROM twin")).isEqualTo(rounded);

    try (TestRunner run =
        TestRunner.start(
            CaseRunner.migration(live, alter.formatted("t"), Strategy.Auto), TestRunner.NO_HOLD)) {
      assertThat(run.await(Reason.UnsafeChange).message()).contains("may round or cut v");
    }
  }

  @Test
  void thePlanSaysThatARevertComputesAColumnAgain() {
    live.execute(PRICES);

    assertThat(
            migrate("ALTER TABLE t MODIFY twice DECIMAL(9,4)")
                .plan()
                .steps()
                .get(0)
                .effects()
                .revertDiscards())
        .singleElement()
        .asString()
        .contains("twice");
  }
}
