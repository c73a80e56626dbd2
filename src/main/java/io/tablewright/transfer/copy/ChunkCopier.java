package io.tablewright.transfer.copy;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.sync.Syncer;
import io.tablewright.transfer.throttle.Replicas;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Copies chunks, from the sources or from their replicas. */
public final class ChunkCopier implements ChunkScan.Action {
  private static final Duration REPLICA_PATIENCE = Duration.ofSeconds(30);

  private final List<TableTransfer> tables;
  private final Syncer syncer;
  private final Tuning tuning;
  private final Supplier<Controls> controls;

  /** Whether the replicas are fit for the chunk that this thread is about to copy. */
  private final Set<Thread> cleared = ConcurrentHashMap.newKeySet();

  public ChunkCopier(
      List<TableTransfer> tables, Syncer syncer, Tuning tuning, Supplier<Controls> controls) {
    this.tables = tables;
    this.syncer = syncer;
    this.tuning = tuning;
    this.controls = controls;
  }

  /**
   * Rounds have passed over this chunk's keys, so a replica must first show what the primary did.
   */
  @Override
  public void await(int table) {
    if (controls.get().copy().fromReplica()
        && tables.get(table).sources().stream().allMatch(ChunkCopier::catchUp)) {
      cleared.add(Thread.currentThread());
    }
  }

  private static boolean catchUp(OwnedDatabase source) {
    if (source.endpoint().replicas().isEmpty()) {
      return true;
    }
    long marker = source.ledger().mark();
    try (Session replica = source.replicaSession()) {
      return Replicas.awaitMarker(
          source, replica, marker, System.nanoTime() + REPLICA_PATIENCE.toNanos());
    } catch (SqlError _unreadable) {
      return false;
    }
  }

  @Override
  public long apply(int table, KeySpan chunk) {
    tuning.beforeChunk().run();
    try (TransferSessions sessions = TransferSessions.pooled()) {
      return cleared.remove(Thread.currentThread())
          ? syncer.copyFromReplicas(tables.get(table), chunk, sessions)
          : syncer.copy(tables.get(table), chunk, sessions);
    }
  }
}
