package io.tablewright.script.job;

import static java.util.Objects.requireNonNull;

import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.mysql.connection.Session;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.UndoStep;

/** Moves each record past its open part, once that part's migration has completed. */
final class CompletedParts {
  private CompletedParts() {}

  static void record(OwnedDatabase database, Session session, ShardHistory history) {
    for (ScriptRecord record : history.records().read(session)) {
      if (record.open != null) {
        WorkId work = PartJob.workOf(record);
        database
            .ledger()
            .of(work)
            .find()
            .filter(entry -> entry.stage() == Ledger.Stage.COMPLETED)
            .ifPresent(
                entry -> {
                  close(
                      record, MigrationJournal.parse(new LedgerRow(database.name(), work), entry));
                  history.records().write(session, record);
                });
      }
    }
  }

  private static void close(ScriptRecord record, MigrationJournal journal) {
    ScriptRecord.OpenPart open = requireNonNull(record.open);
    if (record.state == ScriptRecord.State.Reverting) {
      record.undo.remove(record.undo.size() - 1);
      record.partlyReverted = true;
      record.open = null;
      return;
    }
    record.advance(open.to(), open.digest());
    if (!journal.changesNothing()) {
      journal.plan().steps().forEach(step -> record.methods.add(step.method()));
      record.undo.add(new UndoStep(UndoStep.Kind.MIGRATION, "", open.id(), null, null));
      record.firstCutoverAt =
          record.firstCutoverAt == 0 ? System.currentTimeMillis() : record.firstCutoverAt;
      record.obstacle =
          record.obstacle.isEmpty() ? journal.revertPlan().obstacle() : record.obstacle;
    }
  }
}
