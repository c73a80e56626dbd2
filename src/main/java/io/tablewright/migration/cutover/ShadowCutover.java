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

/** The cutover of a schema change, on all shards at once. */
public record ShadowCutover(
    Map<OwnedDatabase, Supplier<ShardCutover>> shards, Supplier<Controls> controls)
    implements Cutover {
  @Override
  public Switch ready() {
    Map<OwnedDatabase, ShardCutover> cutovers = new LinkedHashMap<>();
    shards.forEach((database, preparation) -> cutovers.put(database, preparation.get()));
    return new Switch() {
      @Override
      public List<TableName> tables(OwnedDatabase source) {
        return requireNonNull(cutovers.get(source)).tables();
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
      public RuntimeException explain(SqlError error) {
        return error.isEnvironmental()
                || cutovers.values().stream().noneMatch(ShardCutover::altersInPlace)
            ? error
            : rejectedByLiveTable(error);
      }
    };
  }

  /** MySQL's message may quote a row. */
  private static Problem rejectedByLiveTable(SqlError error) {
    boolean duplicate = error.code() == SqlError.DUPLICATE_ENTRY;
    return Problem.failure(
            duplicate ? Reason.DuplicateKey : Reason.InvalidValue,
            "MySQL accepts the statements on an empty copy, but refuses one on the table itself with error %d%s."
                .formatted(error.code(), duplicate ? ", a duplicate key" : ""))
        .withRemedy("With strategy Copy, a migration names the row that is in the way.");
  }
}
