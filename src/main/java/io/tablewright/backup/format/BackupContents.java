package io.tablewright.backup.format;

import io.tablewright.common.Problem;
import io.tablewright.common.concurrent.TaskScope;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a backup holds after some of its manifests, which are added in order. For use by one thread.
 */
public final class BackupContents {
  private static final int PARALLEL_READS = 16;

  /** A data file, with the number of the manifest that lists it. */
  public record ListedFile(int sequence, Manifest.DataFile data) {}

  private final BackupFolder folder;
  private final boolean keepsFilesOfVerifiedTables;
  private final Map<String, List<ListedFile>> filesByTable = new HashMap<>();
  private final Set<String> verified = new HashSet<>();
  private final Map<String, Map<String, BigInteger>> autoIncrementsByShard = new HashMap<>();
  private BackupFolder.@Nullable HashedManifest last;

  /**
   * A restore needs {@code keepsFilesOfVerifiedTables}. Without it, the list of a table's files is
   * dropped once the table is verified, which saves the heap of a backup that follows for long.
   */
  public BackupContents(BackupFolder folder, boolean keepsFilesOfVerifiedTables) {
    this.folder = folder;
    this.keepsFilesOfVerifiedTables = keepsFilesOfVerifiedTables;
  }

  /**
   * Adds the following manifests, up to the first that {@code wanted} refuses, or to {@code
   * lastSequence}.
   */
  public BackupContents readUpTo(int lastSequence, Predicate<Manifest> wanted) {
    for (int from = sequence() + 1; from <= lastSequence; from += PARALLEL_READS) {
      // A damaged manifest counts only if it is needed, so each error is kept until its turn.
      Map<Integer, Supplier<BackupFolder.HashedManifest>> read = new ConcurrentSkipListMap<>();
      TaskScope.inParallel(
          IntStream.rangeClosed(from, Math.min(lastSequence, from + PARALLEL_READS - 1))
              .boxed()
              .toList(),
          sequence -> {
            try {
              BackupFolder.HashedManifest hashed = folder.readManifest(sequence);
              read.put(sequence, () -> hashed);
            } catch (Problem e) {
              read.put(
                  sequence,
                  () -> {
                    throw e;
                  });
            }
          });
      for (Supplier<BackupFolder.HashedManifest> next : read.values()) {
        if (!wanted.test(next.get().manifest())) {
          return this;
        }
        add(next.get());
      }
    }
    return this;
  }

  public void add(BackupFolder.HashedManifest hashed) {
    Manifest manifest = hashed.manifest();
    if (!manifest.previous().equals(digest())) {
      throw folder.damaged(
          BackupFolder.manifestPath(manifest.sequence()), "does not follow the manifest before it");
    }
    last = hashed;
    for (Manifest.ShardStep shard : manifest.shards()) {
      verified.addAll(shard.verified());
      autoIncrementsByShard
          .computeIfAbsent(shard.name(), _name -> new HashMap<>())
          .putAll(shard.autoIncrements());
      shard
          .files()
          .forEach(
              file ->
                  filesByTable
                      .computeIfAbsent(file.table(), _id -> new ArrayList<>())
                      .add(new ListedFile(manifest.sequence(), file)));
    }
    if (!keepsFilesOfVerifiedTables) {
      filesByTable.keySet().removeIf(verified::contains);
    }
  }

  public Optional<Manifest> last() {
    return Optional.ofNullable(last).map(BackupFolder.HashedManifest::manifest);
  }

  public int sequence() {
    return last().map(Manifest::sequence).orElse(0);
  }

  /** The digest of the last manifest, which covers all before it, or empty. */
  public String digest() {
    return last == null ? "" : last.sha256();
  }

  public List<ListedFile> filesOf(String tableId) {
    return filesByTable.getOrDefault(tableId, List.of());
  }

  public boolean isVerified(String tableId) {
    return verified.contains(tableId);
  }

  public Map<String, BigInteger> autoIncrements(String shard) {
    return autoIncrementsByShard.getOrDefault(shard, Map.of());
  }
}
