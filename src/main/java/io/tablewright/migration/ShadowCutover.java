package io.tablewright.migration;

import static java.util.Objects.requireNonNull;

import io.tablewright.mysql.Batch;
import io.tablewright.mysql.LockingSession;
import io.tablewright.mysql.OwnedDatabase;
import io.tablewright.mysql.Problem;
import io.tablewright.mysql.Reason;
import io.tablewright.mysql.SqlError;
import io.tablewright.mysql.TableName;
import io.tablewright.transfer.Controls;
import io.tablewright.transfer.Cutover;
import io.tablewright.transfer.Scope;
import io.tablewright.transfer.Sessions;
import io.tablewright.transfer.StallListener;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** The cutover of a schema change, on all shards at once. */
record ShadowCutover(Map<OwnedDatabase, Supplier<ShardSwitch>> shards, Supplier<Controls> controls)
    implements Cutover {
  @Override
  public Switch ready() {
    Map<OwnedDatabase, ShardSwitch> switches = new LinkedHashMap<>();
    shards.forEach((database, preparation) -> switches.put(database, preparation.get()));
    return new Switch() {
      @Override
      public List<TableName> tables(OwnedDatabase source) {
        return requireNonNull(switches.get(source)).tables();
      }

      @Override
      public Duration commitTime(Duration roundTrip) {
        return Collections.max(switches.values().stream().map(ShardSwitch::commitTime).toList())
            .plus(roundTrip);
      }

      @Override
      public Optional<String> obstacle(Sessions locked) {
        switches.forEach(
            (database, shard) -> shard.requireEmptyPartitions(locked.source(database)));
        return Optional.empty();
      }

      @Override
      public Batch commit(OwnedDatabase source, LockingSession session) {
        return requireNonNull(switches.get(source)).commit(session);
      }

      @Override
      public boolean canLeaveWritesRefused() {
        return switches.values().stream().anyMatch(ShardSwitch::hasGuards);
      }

      @Override
      public void commitBlocked(OwnedDatabase source, LockingSession session) {
        requireNonNull(switches.get(source)).commitBlocked(session);
      }

      @Override
      public void committed(StallListener stall, Duration timeLeft) {
        Scope.inParallel(
            List.copyOf(switches.values()),
            shard -> shard.runDirectly(controls.get().cutover().maxStall()));
      }

      @Override
      public RuntimeException explain(SqlError error) {
        return error.isEnvironmental()
                || switches.values().stream().noneMatch(ShardSwitch::altersInPlace)
            ? error
            : refusal(error);
      }
    };
  }

  /** MySQL's message may quote a row. */
  private static Problem refusal(SqlError error) {
    boolean duplicate = error.code() == SqlError.DUPLICATE_ENTRY;
    return Problem.failure(
        duplicate ? Reason.DuplicateKey : Reason.InvalidValue,
        "MySQL accepts the statements on an empty copy, but refuses one on the table itself with error %d%s. With strategy Copy, a migration names the row that is in the way."
            .formatted(error.code(), duplicate ? ", a duplicate key" : ""));
  }
}
