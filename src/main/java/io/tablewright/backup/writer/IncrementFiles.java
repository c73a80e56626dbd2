package io.tablewright.backup.writer;

import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.format.RowFileWriter;
import io.tablewright.backup.source.Snapshot;
import io.tablewright.backup.source.SourceTable;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.rows.RowSelection;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The local files of one shard's increment. They are written in the snapshot, and stored after it
 * has freed the tables, since the storage may be slow.
 */
final class IncrementFiles implements AutoCloseable {
  /** A restore loads a file in one transaction, so a file holds about as much as a chunk. */
  private static final long MAX_FILE_BYTES = 16 << 20;

  private record Part(String tableId, RowFileWriter rows, RowFileWriter keys) {}

  private final List<Part> parts = new ArrayList<>();

  /** Reads the rows with these keys. */
  void add(SourceTable table, String tableId, Set<Key> keys, Snapshot snapshot) {
    long rowsPerFile = MAX_FILE_BYTES / Math.max(256, table.table().size().rowBytes());
    // Under the column's collation, the key 'a' may also select the row 'A', and do so in several
    // batches. The first batch that finds such a row writes it, and adds its key to the file.
    Set<Key> otherSpellings = new HashSet<>();
    Part part = null;
    for (List<Key> batch : table.batches(keys)) {
      if (part == null || part.rows().rows() >= rowsPerFile) {
        finishLast();
        part = new Part(tableId, new RowFileWriter(), new RowFileWriter());
        parts.add(part);
      }
      RowFileWriter keyFile = part.keys();
      Set<Key> own = new HashSet<>(batch);
      batch.forEach(keyFile::addKey);
      table.write(
          snapshot,
          RowSelection.of(batch),
          key -> {
            if (!keys.contains(key) && otherSpellings.add(key)) {
              keyFile.addKey(key);
              own.add(key);
            }
            return own.contains(key);
          },
          part.rows());
    }
    finishLast();
  }

  /**
   * Frees the compressor and the file handles, of which many tables would otherwise hold too many.
   */
  private void finishLast() {
    if (!parts.isEmpty()) {
      parts.get(parts.size() - 1).rows().finish();
      parts.get(parts.size() - 1).keys().finish();
    }
  }

  List<Manifest.DataFile> store(ManifestWriter manifests) {
    return parts.stream()
        .map(part -> manifests.store(part.tableId(), part.rows(), null, part.keys()))
        .toList();
  }

  @Override
  public void close() {
    for (Part part : parts) {
      part.rows().close();
      part.keys().close();
    }
  }
}
