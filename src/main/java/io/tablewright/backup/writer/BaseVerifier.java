package io.tablewright.backup.writer;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.backup.format.ChangedKeys;
import io.tablewright.backup.format.HashTotal;
import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.format.RowFileReader;
import io.tablewright.backup.format.RowFileWriter;
import io.tablewright.backup.source.Snapshot;
import io.tablewright.backup.source.SourceTable;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.TransferSide;
import io.tablewright.transfer.throttle.Throttle;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Checks that the base and the increments so far reproduce the source. A file's SHA-256 cannot show
 * that: the stream may have missed a write, as with {@code sql_log_bin = 0}.
 *
 * <ol>
 *   <li>If no increment has a key of the table, compare each chunk's count and sum of hashes with
 *       the source's.
 *   <li>Otherwise, or if they differ, compare each key's hash with that of its last file.
 *   <li>Look for keys that have rows in an increment, and that no chunk's range showed on the
 *       source.
 * </ol>
 *
 * <p>A key that differs goes into the next increment. Most have just been written, and are in the
 * stream too.
 */
final class BaseVerifier {
  private final List<SourceTable> tables;
  private final BaseProgress progress;
  private final ManifestWriter manifests;
  private final int maxChunkRows;

  private record Chunk(
      BaseProgress.BaseRef table, Manifest.DataFile file, AtomicInteger leftOfTable) {}

  BaseVerifier(
      List<SourceTable> tables, BaseProgress progress, ManifestWriter manifests, int maxChunkRows) {
    this.tables = tables;
    this.progress = progress;
    this.manifests = manifests;
    this.maxChunkRows = maxChunkRows;
  }

  void run(
      Map<BaseProgress.BaseRef, List<Manifest.DataFile>> baseFiles,
      TaskScope scope,
      int threads,
      Throttle throttle) {
    int firstSequence = manifests.sequence();
    List<Chunk> chunks = new ArrayList<>();
    baseFiles.forEach(
        (table, files) -> {
          AtomicInteger left = new AtomicInteger(files.size());
          files.forEach(file -> chunks.add(new Chunk(table, file, left)));
        });
    scope.forEach(
        chunks,
        threads,
        chunk -> {
          if (progress.isCurrent(chunk.table())) {
            SourceTable table = tables.get(chunk.table().tableNumber());
            throttle
                .pacer()
                .whenAllowed(
                    table.shard(),
                    () ->
                        throttle.runChunk(
                            false, _maxRows -> table.callWithLogFields(() -> verify(chunk))));
            if (chunk.leftOfTable().decrementAndGet() == 0) {
              manifests
                  .changedKeys()
                  .forEachNotFound(
                      chunk.table().id(),
                      firstSequence,
                      key ->
                          progress.keyDiffers(
                              new BaseProgress.DifferingKey(chunk.table(), key, firstSequence)));
              progress.tableVerified(chunk.table());
            }
          }
        });
  }

  private long verify(Chunk chunk) {
    SourceTable table = tables.get(chunk.table().tableNumber());
    Manifest.DataFile file = chunk.file();
    KeySpan span = requireNonNull(file.span());
    // The last chunk's range grows with the table, so it is read in parts.
    if (span.upTo() == null
        || manifests.changedKeys().hasAny(file.table())
        || !hasSameDigest(table, file, span)) {
      compareKeys(table, chunk, span);
    }
    progress.addVerifiedRows(file.rows());
    return file.rows();
  }

  private static boolean hasSameDigest(SourceTable table, Manifest.DataFile file, KeySpan span) {
    try (Snapshot snapshot = new Snapshot(table.from().database())) {
      RowComparison.Digest digest =
          snapshot.read(
              "A chunk's hashes",
              session -> RowComparison.digest(table.source(), List.of(session), span));
      return digest.rows() == file.rows()
          && Long.toUnsignedString(digest.sum().longValue()).equals(file.hashSum());
    }
  }

  private void compareKeys(SourceTable table, Chunk chunk, KeySpan span) {
    int sequence = manifests.sequence();
    Map<Key, HashTotal> base = new HashMap<>();
    try (RowFileReader reader = new RowFileReader(manifests.folder(), chunk.file().file())) {
      while (reader.next()) {
        base.merge(reader.key(), new HashTotal(1, reader.hash()), HashTotal::plus);
      }
    }
    for (KeySpan rest = span; rest != null; ) {
      Map<Key, HashTotal> source = new HashMap<>();
      KeySpan part = readPart(table, rest, source);
      source.forEach(
          (key, total) ->
              compare(
                  chunk.table(),
                  key,
                  total,
                  requireNonNullElse(base.remove(key), HashTotal.NONE),
                  sequence));
      rest = part.equals(rest) ? null : rest.from(requireNonNull(part.upTo()));
    }
    base.forEach((key, total) -> compare(chunk.table(), key, HashTotal.NONE, total, sequence));
  }

  /** Reads the hashes at the start of the span, and returns the part that it has read. */
  private KeySpan readPart(SourceTable table, KeySpan span, Map<Key, HashTotal> into) {
    TransferSide side = table.source();
    try (Snapshot snapshot = new Snapshot(table.from().database())) {
      return snapshot.read(
          "A chunk's hashes",
          session -> {
            KeySpan part =
                table.sourceForChunks().firstRows(List.of(session), span, maxChunkRows + 1);
            session.stream(
                side.select(side.key().selectExpression() + ", " + RowComparison.hash(side), part),
                row ->
                    into.merge(
                        side.key().parse(row.text(0)),
                        new HashTotal(1, RowFileWriter.parseHash(requireNonNull(row.bytes(1)))),
                        HashTotal::plus));
            return part;
          });
    }
  }

  private void compare(
      BaseProgress.BaseRef table, Key key, HashTotal source, HashTotal base, int sequence) {
    ChangedKeys changed = manifests.changedKeys();
    ChangedKeys.Latest latest = changed.latest(table.id(), key);
    if (latest != null && source.rows() > 0) {
      changed.markFound(table.id(), key);
    }
    // An increment that is newer than the read has the key's newer rows.
    boolean equal =
        latest == null
            ? source.equals(base)
            : latest.sequence() > sequence
                || source.equals(new HashTotal(latest.rows(), latest.hashSum()));
    if (!equal) {
      progress.keyDiffers(new BaseProgress.DifferingKey(table, key, sequence));
    }
  }
}
