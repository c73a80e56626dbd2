package io.tablewright.transfer.copy;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TargetTable;
import io.tablewright.transfer.throttle.Replicas;
import io.tablewright.transfer.throttle.Throttle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Defers the targets' ordinary indexes, and builds them while the stream goes on writing. */
public final class IndexBuilder {
  /** Below this, the two statements cost more than they save. */
  private static final long FEWEST_ROWS = 50_000;

  /** Beyond this many chunks, each index gets a statement, so that a restart loses only one. */
  private static final long CHUNKS_IN_ONE_STATEMENT = 1_000;

  private final List<TableTransfer> tables;
  private final List<TargetTable> targets;
  private final int maxChunkRows;
  private final Map<TargetTable, List<String>> missing = new LinkedHashMap<>();

  /** For each table that is being built, how many more of its rows may be synced meanwhile. */
  private final Map<TargetTable, Long> allowances = new HashMap<>();

  private int deferred;

  public IndexBuilder(List<TableTransfer> tables, List<TargetTable> targets, int maxChunkRows) {
    this.tables = tables;
    this.targets = targets;
    this.maxChunkRows = maxChunkRows;
  }

  /** Takes the indexes off. No row may have been copied yet. */
  public void defer(Deferral wish) {
    Map<OwnedDatabase, Boolean> followed = new HashMap<>();
    for (TargetTable target : targets) {
      boolean wanted =
          switch (wish) {
            case Always -> true;
            case Never -> false;
            case Auto ->
                rows(target) >= FEWEST_ROWS
                    && !followed.computeIfAbsent(target.database(), Replicas::areAttached);
          };
      if (wanted) {
        new DeferredIndexes(target).drop();
      }
    }
  }

  /** Finds out what is left to build. */
  public void survey() {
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

  /** Builds them, on one table of each server at a time. */
  public void run(TaskScope scope, Throttle throttle) {
    List<List<TargetTable>> servers;
    synchronized (this) {
      servers =
          List.copyOf(
              missing.keySet().stream()
                  .filter(target -> !requireNonNull(missing.get(target)).isEmpty())
                  .collect(groupingBy(target -> target.database().server().uuid()))
                  .values());
    }
    scope.forEach(
        servers, servers.size(), server -> server.forEach(target -> build(target, throttle)));
  }

  private void build(TargetTable target, Throttle throttle) {
    DeferredIndexes indexes = new DeferredIndexes(target);
    List<String> all;
    synchronized (this) {
      all = List.copyOf(requireNonNull(missing.get(target)));
    }
    boolean huge = rows(target) > CHUNKS_IN_ONE_STATEMENT * maxChunkRows;
    for (List<String> lines : huge ? all.stream().map(List::of).toList() : List.of(all)) {
      throttle.awaitClear();
      long allowance = indexes.syncableRows(lines);
      synchronized (this) {
        allowances.put(target, allowance);
        notifyAll();
      }
      indexes.build(lines);
      synchronized (this) {
        allowances.remove(target);
        requireNonNull(missing.get(target)).removeAll(lines);
        notifyAll();
      }
    }
  }

  private long rows(TargetTable target) {
    return tables.get(target.index()).table().size().rows();
  }

  /** Returns once so many rows of the table can be synced without failing a build. */
  public synchronized void awaitCapacity(int table, int rows) {
    while (allowances.entrySet().stream()
        .anyMatch(left -> left.getKey().index() == table && left.getValue() < rows)) {
      Waits.on(this, Duration.ofSeconds(1));
    }
    allowances.replaceAll((target, left) -> target.index() == table ? left - rows : left);
  }

  /** Returns whether all indexes are there, after waiting for that. */
  public synchronized boolean await(Duration patience) {
    return Waits.until(this, () -> remaining() == 0, patience);
  }

  public synchronized boolean isBuilding() {
    return !allowances.isEmpty();
  }

  public synchronized int remaining() {
    return missing.values().stream().mapToInt(List::size).sum();
  }

  /** How many were missing when this transfer began. */
  public synchronized int deferred() {
    return deferred;
  }
}
