package io.tablewright.transfer.copy;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.replica.ReplicaCatchUp;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.sync.Syncer;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The copy's action for a {@link ChunkScan}: syncs each chunk, reading from the sources or, with
 * {@code copy.fromReplica}, from their replicas. {@link Syncer} writes the rows, through {@code
 * InsertSelect} in a migration and {@code RemoteRowCopier} in a move.
 */
public final class ChunkCopier implements ChunkScan.Action {
  private static final Logger LOG = LoggerFactory.getLogger(ChunkCopier.class);
  private static final Duration REPLICA_TIMEOUT = Duration.ofSeconds(30);

  private final List<TableTransfer> tables;
  private final Syncer syncer;
  private final Tuning tuning;
  private final Supplier<Controls> controls;

  /**
   * The sources whose replica failed its last check. Used only to log each change of that state
   * once.
   */
  private final Set<OwnedDatabase> sourcesWithoutReplica = ConcurrentHashMap.newKeySet();

  public ChunkCopier(
      List<TableTransfer> tables, Syncer syncer, Tuning tuning, Supplier<Controls> controls) {
    this.tables = tables;
    this.syncer = syncer;
    this.tuning = tuning;
    this.controls = controls;
  }

  /**
   * Chooses where to read the chunk that was just cut. {@code ChangeApplier} has skipped changes to
   * the chunk's keys, so a replica is used only once it has everything that the primary has
   * committed.
   */
  @Override
  public ChunkScan.Action prepare(int table) {
    boolean useReplicas =
        controls.get().copy().fromReplica()
            && tables.get(table).sources().stream().allMatch(this::isReplicaUsable);
    return useReplicas ? (index, chunk) -> copy(index, chunk, true) : this;
  }

  private boolean isReplicaUsable(OwnedDatabase source) {
    boolean usable = awaitReplica(source);
    if (!usable && sourcesWithoutReplica.add(source)) {
      LOG.info("Copying from the primary {}: its replica is lagging or cannot be read", source);
    } else if (usable && sourcesWithoutReplica.remove(source)) {
      LOG.info("Copying from the replica of {} again", source);
    }
    return usable;
  }

  private static boolean awaitReplica(OwnedDatabase source) {
    if (source.endpoint().replicas().isEmpty()) {
      return true;
    }
    long marker = source.ledger().mark();
    try (Session replica = source.replicaSession()) {
      return ReplicaCatchUp.awaitMarker(
          source, replica, marker, System.nanoTime() + REPLICA_TIMEOUT.toNanos());
    } catch (SqlError _unreadable) {
      return false;
    }
  }

  @Override
  public boolean writesRows() {
    return true;
  }

  @Override
  public long apply(int table, KeySpan chunk) {
    return copy(table, chunk, false);
  }

  private long copy(int table, KeySpan chunk, boolean useReplicas) {
    tuning.beforeChunk().run();
    long start = System.nanoTime();
    try (TransferSessions sessions = TransferSessions.pooled()) {
      long rows =
          useReplicas
              ? syncer.copyFromReplicas(tables.get(table), chunk, sessions)
              : syncer.copy(tables.get(table), chunk, sessions);
      LOG.debug(
          "Copied chunk {}: {} rows in {} ms",
          chunk.describe(),
          rows,
          Duration.ofNanos(System.nanoTime() - start).toMillis());
      return rows;
    }
  }
}
