package io.tablewright.script.run;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.UndoStep;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Checks that a script can be reverted on one shard, and takes back the steps that need no
 * migration.
 */
public record ScriptUndo(ScriptShard shard, ScriptRecord record) {

  /**
   * Throws a {@link Problem} unless every step can be taken back, as far as is known before the
   * first.
   */
  public void requirePossible(Duration retain) {
    if (!record.obstacle.isEmpty() || record.sent != null) {
      throw Problem.failure(
              Reason.NotRevertible,
              "%s cannot be reverted, because %s."
                  .formatted(
                      record.file.isEmpty() ? "The script" : record.file,
                      record.obstacle.isEmpty()
                          ? "one of its statements was interrupted"
                          : record.obstacle))
          .nothingChanged();
    }
    long since = record.firstCutoverAt != 0 ? record.firstCutoverAt : record.finishedAt;
    if (since != 0 && !Instant.now().isBefore(Instant.ofEpochMilli(since).plus(retain))) {
      throw Problem.failure(
              Reason.RetentionEnded,
              "The time in retain has passed, so %s can no longer be reverted."
                  .formatted(record.subject()))
          .nothingChanged()
          .withRemedy("Apply the inverse as a change of its own.");
    }
    record.undo.stream()
        .filter(step -> step.kind() == UndoStep.Kind.PROGRAM)
        .forEach(this::requireValid);
  }

  /** The ledger is untrusted, so the stored text must create this one program and nothing else. */
  private void requireValid(UndoStep step) {
    LedgerRow row = shard.history().records().row(record);
    row.require(
        step.program() != null && step.program() != ProgramHeader.Type.TRIGGER,
        "a step of its revert names no kind of program");
    StoredProgram previous = step.previous();
    row.require(
        previous == null
            || ProgramHeader.read(
                    Lexer.tokenize(
                        previous.create(),
                        SqlMode.parse(previous.sqlMode()),
                        shard.database().server().version()))
                .filter(
                    header ->
                        header.creates()
                            && header.type() == step.program()
                            && header.name().database().isEmpty()
                            && header.name().table().equalsIgnoreCase(step.name()))
                .isPresent(),
        "the old definition of %s is not its CREATE statement".formatted(step.name()));
  }

  /** Takes back a step on a stored program or the database. It is safe to repeat. */
  public void undo(UndoStep step) {
    try (Session session = shard.database().userSession()) {
      if (step.kind() == UndoStep.Kind.COLLATION) {
        session.execute(
            "ALTER DATABASE %s COLLATE %s"
                .formatted(Sql.name(shard.database().name()), Sql.name(step.name())));
        return;
      }
      requireValid(step);
      ProgramHeader.Type type = requireNonNull(step.program());
      TableName name = new TableName(shard.database().name(), step.name());
      if (!StoredProgram.read(shard.session(), type, name)
          .equals(Optional.ofNullable(step.previous()))) {
        session.execute("DROP %s IF EXISTS %s".formatted(type, name.sql()));
        StoredProgram previous = step.previous();
        if (previous != null) {
          session.execute(previous.settings());
          session.execute(previous.create());
        }
      }
    }
  }
}
