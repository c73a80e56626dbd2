package io.tablewright.backup.format;

import static java.util.Objects.requireNonNull;

import io.tablewright.schema.key.Key;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.jspecify.annotations.Nullable;

/**
 * For each key in the increments of some tables, the last increment that has it. Only that
 * increment's rows with the key count, and the base's do not. Keys are compared as text, since both
 * the binlog and a query give a key as it is stored.
 *
 * <p>There may be more keys than the heap holds, so they are in a temporary file. Any thread may
 * use this class.
 */
public final class ChangedKeys implements AutoCloseable {
  private static final int CACHE_MEBIBYTES = 16;

  /**
   * A key's rows in its last increment. Only a table without a key has several.
   *
   * @param sequence the number of that increment's manifest
   */
  public record Latest(int sequence, long rows, long hashSum) {}

  private final LocalFile file = LocalFile.create();
  private final MVStore store =
      new MVStore.Builder()
          .fileName(file.path().toString())
          .cacheSize(CACHE_MEBIBYTES)
          .autoCommitBufferSize(4 << 10)
          .open();

  /**
   * Under a table's id, each key's text leads to the three numbers of a {@link Latest}: sequence,
   * rows and hashSum. Under the id with " found", the keys of {@link #markFound} have empty values.
   */
  private final Map<String, MVMap<String, long[]>> maps = new ConcurrentHashMap<>();

  public ChangedKeys() {
    // Nothing here outlives the process, so old pages can be overwritten soon.
    store.setRetentionTime(1_000);
  }

  private MVMap<String, long[]> map(String name) {
    return maps.computeIfAbsent(name, store::openMap);
  }

  /** Reads which keys the increments among these files have. */
  public void addKeys(BackupFolder folder, BackupContents.ListedFile listed) {
    Manifest.StoredFile keys = listed.data().keys();
    if (keys != null) {
      MVMap<String, long[]> map = map(listed.data().table());
      try (RowFileReader reader = new RowFileReader(folder, keys)) {
        while (reader.next()) {
          map.merge(
              reader.key().text(),
              new long[] {listed.sequence(), 0, 0},
              (known, read) -> known[0] >= read[0] ? known : read);
        }
      }
    }
  }

  /** Adds the hashes of an increment's rows, after {@link #addKeys}. */
  public void addHashes(BackupFolder folder, BackupContents.ListedFile listed) {
    if (!listed.data().isBase()) {
      MVMap<String, long[]> map = map(listed.data().table());
      try (RowFileReader reader = new RowFileReader(folder, listed.data().file())) {
        while (reader.next()) {
          map.computeIfPresent(
              reader.key().text(),
              (_key, known) ->
                  known[0] == listed.sequence()
                      ? new long[] {known[0], known[1] + 1, known[2] + reader.hash()}
                      : known);
        }
      }
    }
  }

  public boolean hasAny(String tableId) {
    return !map(tableId).isEmpty();
  }

  public @Nullable Latest latest(String tableId, Key key) {
    long[] known = map(tableId).get(key.text());
    return known == null ? null : new Latest((int) known[0], known[1], known[2]);
  }

  /** Whether a row of this file is the current one, and not replaced by a later increment. */
  public boolean isCurrent(BackupContents.ListedFile listed, Key key) {
    Latest latest = latest(listed.data().table(), key);
    return listed.data().isBase()
        ? latest == null
        : latest != null && latest.sequence() == listed.sequence();
  }

  /** Notes that the source has a row with this key. */
  public void markFound(String tableId, Key key) {
    map(tableId + " found").put(key.text(), new long[0]);
  }

  /**
   * Passes on each key that has rows in an increment up to {@code sequence}, and was not marked as
   * found.
   */
  public void forEachNotFound(String tableId, int sequence, Consumer<Key> action) {
    MVMap<String, long[]> map = map(tableId);
    // An iterator would need old pages for as long as the action waits.
    for (String key = map.firstKey(); key != null; key = map.higherKey(key)) {
      long[] known = requireNonNull(map.get(key));
      if (known[0] <= sequence && known[1] > 0 && !map(tableId + " found").containsKey(key)) {
        action.accept(new Key(key));
      }
    }
  }

  @Override
  public void close() {
    try (file) {
      store.closeImmediately();
    }
  }
}
