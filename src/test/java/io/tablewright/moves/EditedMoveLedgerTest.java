package io.tablewright.moves;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.move.request.MoveSelection;
import io.tablewright.testing.LedgerEdits;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import io.tablewright.transfer.retention.RetentionCleanup;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/**
 * A move refuses a journal that the application's account has edited, and runs none of the edited
 * SQL.
 */
class EditedMoveLedgerTest extends Tenants {
  private static final Controls CANCEL = edited(UNSAFE, next -> next.cancel = true);
  private static final String DROP = "; DROP TABLE bystander";

  @Test
  void anEditedPlanOrRevertOfSomeTablesIsNotRun() {
    onBoth("CREATE TABLE bystander (id INT PRIMARY KEY); INSERT INTO bystander VALUES (1)");
    source.execute(
        "CREATE TABLE moved (id INT PRIMARY KEY, v INT, CONSTRAINT cut FOREIGN KEY (v) REFERENCES"
            + " bystander (id))");
    source.execute(
        "CREATE TRIGGER stamp BEFORE INSERT ON moved FOR EACH ROW BEGIN SET NEW.v = 1; END");
    Job job = move(new MoveSelection(List.of("moved"), List.of(), Map.of(), null, Map.of()));
    try (TestRunner run = TestRunner.start(job, edited(UNSAFE, next -> next.hold = true))) {
      run.await(Phase.AwaitingCutover);
    }

    LedgerEdits cancelled = new LedgerEdits(target, job, CANCEL, "journal");
    cancelled.assertRefused("$.arrivals[0].waitsAs", "bystander", "does not fill");
    LedgerEdits onTarget = new LedgerEdits(target, job, UNSAFE, "journal");
    onTarget.assertRefused("$.arrivals[0].arrivesAs", "bystander", "does not ask for");
    onTarget.assertSuffixRefused("$.arrivals[0].triggers[0].body", DROP, "trigger stamp");
    onTarget.assertSuffixRefused(
        "$.arrivals[0].triggers[0].body", DROP + "; BEGIN DO 1; END", "trigger stamp");
    onTarget.assertSuffixRefused("$.arrivals[0].triggers[0].firing", " ON other", "trigger stamp");
    onTarget.assertRefused("$.definitions.moved[0]", "KEY k (v)" + DROP, "index");
    new LedgerEdits(source, job, UNSAFE, "journal")
        .assertRefused("$.leaving.names.moved", "bystander", "does not ask for");
    finish(job, UNSAFE);

    LedgerEdits reverted = new LedgerEdits(source, job, REVERT, "journal");
    reverted.assertSuffixRefused("$.leaving.cutKeys[0].onUpdate", DROP, "foreign key cut");
    reverted.assertRefused("$.leaving.cutKeys[0].child.table", "bystander", "foreign key cut");
    finish(job, REVERT);

    assertThat(rows(source, "bystander")).containsExactly("1");
    assertThat(rows(target, "bystander")).containsExactly("1");
  }

  @Test
  void anEditedConditionDeletesNoOtherTenantsRows() {
    createItems();
    Job job = move(SEVEN);
    held(job).close();

    LedgerEdits onTarget = new LedgerEdits(target, job, CANCEL, "journal");
    onTarget.assertRefused("$.arrivals[0].filter", "TRUE", "claims rows of item");
    onTarget.assertRefused("$.arrivals[0].filter", "(`tenant` = 9)", "claims rows of item");
    onTarget.assertRefused("$.arrivals[0].holding", "ALL", "claims rows of item");
    onTarget.assertRefused("$.arrivals[0].holding", "LISTED", "claims rows of item");
    new LedgerEdits(source, job, UNSAFE, "journal")
        .assertRefused("$.leaving.tenantRows.item[0]", "`tenant` = 8", "tenant's rows");
    finish(
        job,
        edited(
            UNSAFE,
            next -> {
              next.purge = true;
              next.retain = Duration.ZERO;
            }));
    source.execute(
        "UPDATE _tw_work SET retention = JSON_REPLACE(retention, '$.rows.item[0]', 'TRUE')");

    assertThatThrownBy(new RetentionCleanup(source.endpoint(), _work -> true)::run)
        .hasMessageContaining("does not select a tenant's rows");
    assertThat(rows(source, "item")).containsExactly("1 7 1", "2 8 2", "3 7 3");
    assertThat(rows(target, "item")).containsExactly("1 7 1", "3 7 3", "9 9 9");
  }
}
