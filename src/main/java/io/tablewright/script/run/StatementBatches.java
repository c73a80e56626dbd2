package io.tablewright.script.run;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.TransactionLimits;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.model.Table;
import io.tablewright.script.batch.BatchRules;
import io.tablewright.script.batch.BatchedStatement;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.session.StatementErrors;
import io.tablewright.script.statement.DataStatement;
import io.tablewright.script.statement.ScriptPart;
import io.tablewright.transfer.job.Batches;
import io.tablewright.transfer.rows.KeySpan;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs one data statement in batches, from where its record has got to. For each batch:
 *
 * <ol>
 *   <li>Find the upper bound of the next range of the key. The ranges cover every key, whatever is
 *       inserted meanwhile.
 *   <li>Run the statement for that range, at READ COMMITTED so that it locks no gaps.
 *   <li>Store the bound in the record, in the same transaction. So no range runs twice.
 * </ol>
 */
final class StatementBatches implements Batches {
  private static final Logger LOG = LoggerFactory.getLogger(StatementBatches.class);

  private final DataTransactions transactions;
  private final ScriptShard shard;
  private final ScriptRecord record;
  private final ScriptPosition position;
  private final ScriptPart part;
  private final BatchedStatement batched;
  private final String digest;

  /** As it was last committed. The record in memory is ahead of it after a rollback. */
  private ScriptRecord.@Nullable BatchProgress committed;

  private boolean done;

  StatementBatches(DataTransactions transactions, ScriptPart part) {
    this.transactions = transactions;
    this.part = part;
    shard = transactions.shard();
    record = transactions.record();
    position = transactions.position();
    digest = position.digestWithNext();
    committed = record.batchProgress;
    SqlStatement statement = part.first();
    shard
        .rows()
        .require(statement, DataStatement.read(statement, shard.database().name()), table -> table);
    batched =
        new BatchRules(shard.session(), shard.database(), table -> table)
            .cut(statement, position.user());
    if (committed != null) {
      requireSameKey(committed);
    }
    // The record needs the session's state now, because a batch that is too slow loses the session.
    setProgress(committed);
  }

  private void requireSameKey(ScriptRecord.BatchProgress stored) {
    if (!stored.keyOrder().equals(batched.keyOrder())) {
      throw Problem.needsAction(
              Reason.HistoryConflict,
              "The statement at %s has run in part, and the key of %s has been changed since."
                  .formatted(part.first().place(), batched.table().name()))
          .withRemedy("Restore the key, which shows how far the statement has got.");
    }
    LedgerRow row = shard.history().records().row(record);
    row.require(
        stored.after().values().size() == batched.key().parts().size(),
        "the bound of its last batch is no key of the table");
    try {
      batched.key().literals(stored.after());
    } catch (IllegalArgumentException _malformed) {
      throw row.invalid("the bound of its last batch is malformed");
    }
  }

  private void setProgress(ScriptRecord.@Nullable BatchProgress progress) {
    position.advance(part.from());
    record.batchProgress = progress;
  }

  @Override
  public boolean runNext(int rows) {
    KeySpan range =
        batched.rangeAfter(shard.session(), committed == null ? null : committed.after(), rows);
    LOG.debug("Batch {} of {}", range.describe(), part.first().place());
    try {
      position.user().session().execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED");
      if (rows > 1) {
        commit(range, rows);
      } else {
        TransactionLimits.writeOrStall(
            List.of(shard.database()),
            () -> "One row of the statement at " + part.first().place(),
            () -> commit(range, rows));
      }
    } catch (Problem | SqlError e) {
      if (rows == 1 || !isTooLarge(e)) {
        throw e instanceof Problem problem && !isTooLarge(e) ? withRemedyForPartialRun(problem) : e;
      }
      LOG.info(
          "A batch of {} rows at {} was too large, and was rolled back",
          rows,
          part.first().place());
      position.close();
      setProgress(committed);
      return false;
    }
    committed = record.batchProgress;
    done = range.upTo() == null;
    return true;
  }

  /**
   * The usual remedy is to correct the statement, which would run it again on the finished rows.
   */
  private Problem withRemedyForPartialRun(Problem problem) {
    return committed == null || problem.severity() != Problem.Severity.FAIL
        ? problem
        : problem
            .withRemedy(
                "The statement may no longer be edited, so correct the rows of %s that follow %s. Other work in its place must leave out the rows up to there."
                    .formatted(shard.database(), committed.shownKey()))
            .withRetryHint();
  }

  private static boolean isTooLarge(RuntimeException failure) {
    return failure instanceof SqlError error
        ? error.mayBeTransactionLimit()
        : ((Problem) failure).reason() == Reason.MaxStallTooShort;
  }

  private long commit(KeySpan range, int rows) {
    SqlStatement statement = part.first();
    Key bound = range.upTo();
    transactions.commit(
        statement,
        true,
        () -> {
          StatementErrors.translating(
              statement, () -> position.user().execute(statement, batched.textFor(range)));
          record.keep(statement);
          record.methods.add("Batches");
          if (bound == null) {
            position.advance(part.to());
          } else {
            setProgress(
                new ScriptRecord.BatchProgress(
                    digest,
                    batched.keyOrder(),
                    bound,
                    batched.key().show(bound),
                    rowsDone() + rows));
          }
        });
    return rows;
  }

  @Override
  public OwnedDatabase database() {
    return shard.database();
  }

  @Override
  public String description() {
    return "Running the statement at %s in batches, on %s."
        .formatted(part.first().place(), batched.table().name());
  }

  @Override
  public Table.Size size() {
    return batched.table().size();
  }

  @Override
  public long rowsDone() {
    return committed == null ? 0 : committed.rows();
  }

  @Override
  public boolean isDone() {
    return done;
  }
}
