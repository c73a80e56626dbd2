package io.tablewright.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;

/**
 * Edits one JSON column of a job's ledger row as the application, checks that the job then stalls,
 * and restores the column. A path that does not exist leaves the row valid, and so fails the test.
 */
public record LedgerEdits(TestDatabase database, Job job, Controls controls, String column) {
  public void assertRefused(String path, String value, String fault) {
    assertRefusedWith(path, Sql.text(value), fault);
  }

  public void assertSuffixRefused(String path, String suffix, String fault) {
    assertRefusedWith(
        path, "CONCAT(%s ->> '%s', %s)".formatted(column, path, Sql.text(suffix)), fault);
  }

  private void assertRefusedWith(String path, String expression, String fault) {
    String work = job.jobToRun(controls).id().id();
    String where = " WHERE work = '" + work + "'";
    String original = database.value("SELECT " + column + " FROM _tw_work" + where);
    String update = "UPDATE _tw_work SET " + column + " = ";
    database.execute(
        update + "JSON_REPLACE(%s, '%s', %s)".formatted(column, path, expression) + where);
    try (TestRunner run = TestRunner.start(job, controls)) {
      assertThat(run.await(Reason.InvalidLedger).message()).contains(fault, work);
    } catch (AssertionError e) {
      throw new AssertionError("After an edit of " + path + ": " + e.getMessage(), e);
    }
    database.execute(update + Sql.text(original) + where);
  }
}
