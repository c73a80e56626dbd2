package io.tablewright.migration.cutover;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.hook.HookCalls;
import io.tablewright.transfer.job.Cutover;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.rows.TransferSessions;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The cutover of a migration, on all shards at once. {@code CutoverAttempts} drives each attempt
 * and {@code TableLocks} takes the locks.
 *
 * <ol>
 *   <li>Prepare each shard, with no lock held: note in the journal that a cutover may begin, repeat
 *       the preflight checks, and build the swap's statements ({@link ShardCutover}).
 *   <li>Call the beforeFence hook. Lock the live tables, their foreign-key relatives and the shadow
 *       tables on every shard.
 *   <li>Drain: commit a marker, then sync and verify the last changed rows.
 *   <li>Send each shard its swap as one batch that ends in UNLOCK TABLES ({@link TableSwap}). With
 *       strategy Direct, the lock is released first and the batch runs afterwards.
 *   <li>Run recovery ({@link TableSwap#recover}), which is also the normal end: it drops the
 *       remaining guard triggers and updates the views. Then the afterSwitch hook is called, and
 *       the ledger records the migration as completed.
 * </ol>
 *
 * <p>No write is lost, because from the drain until the RENAME either the lock or the guard
 * triggers keep the rows as they were verified. No shard swaps before every shard is locked and
 * drained.
 *
 * <p>After a crash in steps 1 to 3, the live tables are unchanged: the server frees the locks of a
 * connection that is closed or idle, and a later attempt starts again at step 1. In step 4, the
 * server finishes a batch without its client, and {@link TableSwap} describes the recovery of a
 * batch that is interrupted all the same. Shards commit independently, so once one has swapped, the
 * work cannot be cancelled and the others repeat these steps until they have swapped too. Step 5
 * can be repeated.
 *
 * @param shards prepares one attempt on each shard that has yet to swap
 */
public record MigrationCutover(
    Map<OwnedDatabase, Supplier<ShardCutover>> shards,
    HookCalls hookCalls,
    Supplier<Controls> controls)
    implements Cutover {
  @Override
  public PreparedCutover prepareAttempt() {
    hookCalls.hooks().check();
    Map<OwnedDatabase, ShardCutover> cutovers = new LinkedHashMap<>();
    shards.forEach((database, preparation) -> cutovers.put(database, preparation.get()));
    return new PreparedCutover() {
      @Override
      public List<TableName> tables(OwnedDatabase source) {
        return requireNonNull(cutovers.get(source)).tables();
      }

      @Override
      public Optional<String> announce() {
        return hookCalls.beforeFence();
      }

      @Override
      public void aborted() {
        if (hookCalls.hooks().areSet()) {
          hookCalls.afterAbort();
        }
      }

      @Override
      public Duration commitTime(Duration roundTrip) {
        return Collections.max(cutovers.values().stream().map(ShardCutover::commitTime).toList())
            .plus(roundTrip);
      }

      @Override
      public Optional<String> obstacle(TransferSessions locked) {
        cutovers.forEach(
            (database, shard) -> shard.requireEmptyPartitions(locked.source(database)));
        return Optional.empty();
      }

      @Override
      public StatementBatch commit(OwnedDatabase source, LockingSession session) {
        return requireNonNull(cutovers.get(source)).commit(session);
      }

      @Override
      public boolean canLeaveWritesRefused() {
        return cutovers.values().stream().anyMatch(ShardCutover::hasGuards);
      }

      @Override
      public void commitBlocked(OwnedDatabase source, LockingSession session) {
        requireNonNull(cutovers.get(source)).commitBlocked(session);
      }

      @Override
      public void committed(StallListener stall, Duration timeLeft) {
        TaskScope.inParallel(
            List.copyOf(cutovers.values()),
            shard -> shard.runDirectStatements(controls.get().cutover().maxStall()));
      }

      @Override
      public RuntimeException translateError(SqlError error) {
        return error.isEnvironmental()
                || cutovers.values().stream().noneMatch(ShardCutover::altersInPlace)
            ? error
            : rejectedByLiveTable(error);
      }
    };
  }

  /** Reports only the error's code, because MySQL's message may quote a row's values. */
  private static Problem rejectedByLiveTable(SqlError error) {
    boolean duplicate = error.code() == SqlError.DUPLICATE_ENTRY;
    return Problem.failure(
            duplicate ? Reason.DuplicateKey : Reason.InvalidValue,
            "MySQL accepts the statements on an empty copy, but refuses one on the table itself with error %d%s."
                .formatted(error.code(), duplicate ? ", a duplicate key" : ""))
        .withRemedy("With strategy Copy, a migration names the row that is in the way.");
  }
}
