package io.tablewright.backup.restore;

import static java.util.Objects.requireNonNull;

import io.tablewright.backup.format.BackupContents;
import io.tablewright.backup.format.ChangedKeys;
import io.tablewright.backup.format.HashTotal;
import io.tablewright.backup.format.RowFileReader;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.TransactionLimits;
import io.tablewright.move.copy.RowMemory;
import io.tablewright.move.copy.RowWriter;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.sync.Transactions;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Loads the current rows of one table's files into the targets that own them. A row that a later
 * increment replaces is never loaded, so no row is deleted, and unique keys meet only rows of one
 * moment.
 */
final class FileLoader {
  private static final int MAX_TRIES = 5;

  /**
   * How many copies of a large value the heap holds. JSON that is rebuilt as SQL needs the most.
   */
  private static final int PLAIN_ROW_COPIES = 1;

  private static final int JSON_ROW_COPIES = 13;
  private static final long STATEMENT_OVERHEAD_BYTES = 8 << 20;

  private final RestorePoint point;
  private final List<RestoredTable> copies;
  private final RestoredTable first;
  private final Optional<TenantRows> tenant;
  private final ChangedKeys changedKeys;
  private final long maxPacket;

  /** {@code copies} has the table on each target, in the order of the shards. */
  FileLoader(RestorePoint point, List<RestoredTable> copies, ChangedKeys changedKeys) {
    this.point = point;
    this.copies = copies;
    this.changedKeys = changedKeys;
    first = copies.get(0);
    tenant = TenantRows.of(first, point.selection().tenant());
    maxPacket =
        copies.stream().mapToLong(copy -> copy.target().server().maxPacket()).min().orElseThrow();
  }

  /**
   * Loads the file into the targets with these indexes, in one transaction on each. Returns what
   * each has got.
   */
  Map<Integer, HashTotal> load(BackupContents.ListedFile file, List<Integer> targets) {
    List<OwnedDatabase> databases =
        targets.stream().map(target -> copies.get(target).target()).toList();
    Map<Integer, HashTotal> totals = new HashMap<>();
    for (int tries = 1; ; tries++) {
      try (TransferSessions sessions = TransferSessions.pooled()) {
        TransactionLimits.writeOrStall(
            databases,
            () -> "File " + file.data().file().path(),
            () -> {
              try (RowFileReader reader = new RowFileReader(point.folder(), file.data().file())) {
                return Transactions.commit(
                    sessions.targets(databases),
                    () ->
                        RowMemory.buffering(
                            () -> new Load(file, reader, targets, sessions, totals).run()));
              }
            });
        return totals;
      } catch (SqlError e) {
        // Threads can deadlock on a unique index. With several targets, some may have committed.
        if (!e.isLockConflict() || tries == MAX_TRIES || targets.size() > 1) {
          throw rejected(e);
        }
      }
    }
  }

  private Problem rejected(SqlError error) {
    error.throwIfEnvironmental();
    return (error.code() == SqlError.DUPLICATE_ENTRY
            ? Problem.failure(
                    Reason.DuplicateKey,
                    "Two rows of %s have the same unique key, and would be on the same shard."
                        .formatted(first.stored().name()))
                .withRemedy("Restore into a layout that keeps them apart, such as the source's.")
            : Problem.failure(
                    Reason.InvalidValue,
                    "%s refuses a row of %s with %s."
                        .formatted(error.server(), first.stored().name(), error.summary()))
                .withRemedy("Restore onto the source's version of MySQL."))
        .nothingChanged();
  }

  /** One attempt to load one file. */
  private final class Load {
    private final BackupContents.ListedFile file;
    private final RowFileReader reader;
    private final TransferSessions sessions;
    private final Map<Integer, HashTotal> totals;
    private final Map<Integer, RowWriter> writers = new LinkedHashMap<>();
    private final int columns = first.encoding().columns().size();
    private final int shardingPosition =
        first.placement().column() == null
            ? -1
            : first.encoding().columns().indexOf(first.placement().column());

    Load(
        BackupContents.ListedFile file,
        RowFileReader reader,
        List<Integer> targets,
        TransferSessions sessions,
        Map<Integer, HashTotal> totals) {
      this.file = file;
      this.reader = reader;
      this.sessions = sessions;
      this.totals = totals;
      for (int index : targets) {
        RestoredTable copy = copies.get(index);
        totals.put(index, HashTotal.NONE);
        writers.put(
            index,
            new RowWriter(
                copy.target(),
                sessions.target(copy.target()),
                copy.staging(),
                first.encoding(),
                () -> RowMemory.bufferBytes() / targets.size(),
                ""));
      }
    }

    long run() {
      boolean allCurrent = file.data().isBase() && !changedKeys.hasAny(file.data().table());
      long rows = 0;
      long hashSum = 0;
      while (reader.next()) {
        rows++;
        hashSum += reader.hash();
        if (allCurrent || changedKeys.isCurrent(file, reader.key())) {
          writeWithinHeap();
        }
      }
      if (rows != file.data().rows()
          || !Long.toUnsignedString(hashSum).equals(file.data().hashSum())) {
        throw reader.malformed();
      }
      writers.forEach(
          (index, writer) -> {
            writer.flush();
            OwnedDatabase target = copies.get(index).target();
            new LoadedFiles(target)
                .add(
                    sessions.target(target),
                    file.data().file().path(),
                    requireNonNull(totals.get(index)));
          });
      return rows;
    }

    private void writeWithinHeap() {
      List<Integer> lengths = reader.details().lengths();
      if (lengths.isEmpty()) {
        write();
        return;
      }
      long bytes = STATEMENT_OVERHEAD_BYTES;
      for (int i = 0; i < Math.min(columns, lengths.size()); i++) {
        boolean rebuilt =
            first.encoding().columns().get(i).family() == TypeFamily.JSON
                && reader.details().rebuilt();
        bytes +=
            (long) Math.max(0, lengths.get(i)) * (rebuilt ? JSON_ROW_COPIES : PLAIN_ROW_COPIES);
      }
      RowMemory.reserving(
          bytes,
          describe(),
          () -> {
            write();
            writers.values().forEach(RowWriter::flush);
            return true;
          });
    }

    private void write() {
      byte[][] values = reader.values(columns);
      int anyTarget = writers.keySet().iterator().next();
      if (tenant.isPresent()
          && !tenant.get().includes(values, sessions.target(copies.get(anyTarget).target()))) {
        return;
      }
      Column sharding = first.placement().column();
      int owner =
          sharding == null
              ? -1
              : first
                  .placement()
                  .requireOwningTarget(
                      TenantRows.plain(sharding, values[shardingPosition]), this::describe);
      Map<Integer, String> expressions =
          first
              .encoding()
              .rebuildDocuments(values, reader.details().types(), maxPacket, this::describe);
      writers.forEach(
          (index, writer) -> {
            if (sharding == null || index == owner) {
              writer.add(values, expressions);
              totals.merge(index, new HashTotal(1, reader.hash()), HashTotal::plus);
            }
          });
    }

    private String describe() {
      return "row %s of %s"
          .formatted(
              first.stored().rowIndex() == null
                  ? first.source().key().show(reader.key())
                  : "(no key)",
              first.stored().name());
    }
  }
}
