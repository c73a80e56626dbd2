package io.tablewright.transfer.copy;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.LogContext;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.replica.ReplicaChecks;
import io.tablewright.transfer.rows.ScannedTable;
import io.tablewright.transfer.rows.TargetTable;
import io.tablewright.transfer.throttle.Throttle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Defers the secondary indexes of all target tables, and builds them after the copy while rounds
 * keep writing. The monitor guards only the bookkeeping: no SQL runs and no other lock is taken
 * under it.
 */
public final class IndexBuilder {
  /**
   * For a table of more chunks than this, each index is built by its own ALTER, so that a restart
   * loses at most one index.
   */
  private static final long MAX_CHUNKS_FOR_ONE_ALTER = 1_000;

  private final List<? extends ScannedTable> tables;
  private final List<TargetTable> targets;
  private final int maxChunkRows;

  @GuardedBy("this")
  private final Map<TargetTable, List<String>> missing = new LinkedHashMap<>();

  /**
   * For each table with a running build, how many more rows may be synced before that build ends.
   */
  @GuardedBy("this")
  private final Map<TargetTable, Long> syncableRows = new HashMap<>();

  @GuardedBy("this")
  private int deferred;

  public IndexBuilder(
      List<? extends ScannedTable> tables, List<TargetTable> targets, int maxChunkRows) {
    this.tables = tables;
    this.targets = targets;
    this.maxChunkRows = maxChunkRows;
  }

  /** Drops the deferrable indexes. Must be called before any row is copied. */
  public void defer(Deferral deferral) {
    Map<OwnedDatabase, Boolean> hasReplicas = new HashMap<>();
    for (TargetTable target : targets) {
      if (deferral.appliesTo(
          rows(target),
          () -> hasReplicas.computeIfAbsent(target.database(), ReplicaChecks::areAttached))) {
        withLogFields(target, new DeferredIndexes(target)::drop);
      }
    }
  }

  /** Reads from the targets which indexes remain to be built. */
  public void findMissing() {
    for (TargetTable target : targets) {
      List<String> lines = new DeferredIndexes(target).missing();
      synchronized (this) {
        deferred += lines.size();
        if (!lines.isEmpty()) {
          missing.put(target, new ArrayList<>(lines));
        }
      }
    }
  }

  /** Builds the missing indexes, on all servers in parallel and one table at a time on each. */
  public void run(TaskScope scope, Throttle throttle) {
    List<List<TargetTable>> servers;
    synchronized (this) {
      servers =
          List.copyOf(
              missing.entrySet().stream()
                  .filter(entry -> !entry.getValue().isEmpty())
                  .map(Map.Entry::getKey)
                  .collect(groupingBy(target -> target.database().server().uuid()))
                  .values());
    }
    scope.forEach(
        servers,
        servers.size(),
        server -> server.forEach(target -> withLogFields(target, () -> build(target, throttle))));
  }

  private void build(TargetTable target, Throttle throttle) {
    DeferredIndexes indexes = new DeferredIndexes(target);
    List<String> all;
    synchronized (this) {
      all = List.copyOf(requireNonNull(missing.get(target)));
    }
    boolean huge = rows(target) > MAX_CHUNKS_FOR_ONE_ALTER * maxChunkRows;
    for (List<String> lines : huge ? all.stream().map(List::of).toList() : List.of(all)) {
      throttle.awaitClear();
      long rowBudget = indexes.syncableRows(lines);
      synchronized (this) {
        syncableRows.put(target, rowBudget);
        notifyAll();
      }
      indexes.build(lines, throttle.pacer().threadsForIndexBuild());
      synchronized (this) {
        syncableRows.remove(target);
        requireNonNull(missing.get(target)).removeAll(lines);
        notifyAll();
      }
    }
  }

  private static void withLogFields(TargetTable target, Runnable action) {
    LogContext.run(target.database().toString(), target.name().table(), action);
  }

  private long rows(TargetTable target) {
    return tables.get(target.index()).table().size().rows();
  }

  /**
   * Blocks until this many rows of the table can be synced without overflowing a running build's
   * online DDL log, and counts them against that build.
   */
  public synchronized void awaitCapacity(int table, int rows) {
    while (syncableRows.entrySet().stream()
        .anyMatch(left -> left.getKey().index() == table && left.getValue() < rows)) {
      Waits.on(this, Duration.ofSeconds(1));
    }
    syncableRows.replaceAll((target, left) -> target.index() == table ? left - rows : left);
  }

  /** Waits until all indexes are built. Returns false on timeout. */
  public synchronized boolean await(Duration timeout) {
    return Waits.until(this, () -> remaining() == 0, timeout);
  }

  public synchronized boolean isBuilding() {
    return !syncableRows.isEmpty();
  }

  public synchronized int remaining() {
    return missing.values().stream().mapToInt(List::size).sum();
  }

  /** The number of indexes that were missing when this run of the pipeline began. */
  public synchronized int deferred() {
    return deferred;
  }
}
