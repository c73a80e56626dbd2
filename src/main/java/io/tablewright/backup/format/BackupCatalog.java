package io.tablewright.backup.format;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.tablewright.backup.storage.FolderStorage;
import io.tablewright.backup.storage.Storage;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lists, chooses, checks and removes the backups in one storage. It needs no database. */
public record BackupCatalog(Storage storage, String storageName) {
  private static final int PARALLEL_FILES = 4;

  /** A backup, with its last manifest or else the problem with that. */
  public record Entry(BackupFolder folder, @Nullable Manifest last, @Nullable Problem problem) {
    public Optional<Instant> newest() {
      return Optional.ofNullable(last)
          .map(manifest -> manifest.totals().newest())
          .map(Instant::parse);
    }
  }

  public BackupFolder folder(String name) {
    return new BackupFolder(storage, storageName, name);
  }

  /** The backups in the order of their names. A folder without a manifest is none. */
  public List<Entry> list() {
    List<Entry> entries = new ArrayList<>();
    for (String name :
        storage.list("").stream().filter(BackupFolder.NAME.asMatchPredicate()).toList()) {
      try {
        folder(name)
            .lastManifest()
            .ifPresent(last -> entries.add(new Entry(folder(name), last.manifest(), null)));
      } catch (Problem e) {
        if (e.reason() != Reason.BackupDamaged && e.reason() != Reason.NewerFormat) {
          throw e;
        }
        entries.add(new Entry(folder(name), null, e));
      }
    }
    return entries;
  }

  /**
   * The backup with the last restore point at or before the time. One that cannot be read is an
   * error, since it may be the newest.
   */
  public BackupFolder newestAt(Instant at) {
    List<Entry> entries = list();
    for (Entry entry : entries) {
      if (entry.problem() != null) {
        throw entry.problem().withRemedy("Name the backup to restore, or remove that one.");
      }
    }
    Set<String> keyspaces =
        entries.stream()
            .map(entry -> requireNonNull(entry.last()).backup().keyspace())
            .collect(toSet());
    if (keyspaces.size() > 1) {
      throw Problem.failure(
              Reason.BackupNotFound,
              "%s has backups of several Keyspaces: %s."
                  .formatted(storageName, String.join(", ", new TreeSet<>(keyspaces))))
          .withRemedy("Name the backup to restore.");
    }
    Map<BackupFolder, Instant> points = new HashMap<>();
    for (Entry entry : entries) {
      entry
          .newest()
          .flatMap(
              newest ->
                  newest.isAfter(at)
                      ? findPoint(entry.folder(), at).map(point -> Instant.parse(point.time()))
                      : Optional.of(newest))
          .ifPresent(time -> points.put(entry.folder(), time));
    }
    return points.entrySet().stream()
        .max(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .orElseThrow(() -> noPoint(storageName, at));
  }

  /**
   * The contents at the last restore point at or before the time. {@link Instant#MAX} is the
   * newest.
   */
  public static BackupContents restorePoint(BackupFolder folder, Instant at) {
    Manifest point = findPoint(folder, at).orElseThrow(() -> noPoint(folder.location(), at));
    return new BackupContents(folder, true).readUpTo(point.sequence(), _manifest -> true);
  }

  private static Optional<Manifest> findPoint(BackupFolder folder, Instant at) {
    Manifest[] found = {null};
    new BackupContents(folder, false)
        .readUpTo(
            folder.lastSequence(),
            manifest -> {
              boolean inTime = !Instant.parse(manifest.time()).isAfter(at);
              if (inTime && manifest.restorePoint()) {
                found[0] = manifest;
              }
              // With a restore point at that very time, a damaged manifest after it does not
              // matter.
              return inTime
                  && !(manifest.restorePoint() && Instant.parse(manifest.time()).equals(at));
            });
    return Optional.ofNullable(found[0]);
  }

  private static Problem noPoint(String where, Instant at) {
    return Problem.failure(
            Reason.BackupNotFound,
            at.equals(Instant.MAX)
                ? "%s has no complete backup.".formatted(where)
                : "%s has no restore point at or before %s.".formatted(where, at))
        .withRemedy("tablewright backup list shows what there is.");
  }

  /**
   * Reads every file that a manifest lists, and returns a problem for each that is not as listed.
   */
  public static List<Problem> check(BackupFolder folder) {
    Set<Manifest.StoredFile> files = new LinkedHashSet<>();
    Queue<Problem> problems = new ConcurrentLinkedQueue<>();
    collecting(
        problems,
        () -> {
          BackupContents contents =
              new BackupContents(folder, false)
                  .readUpTo(
                      folder.lastSequence(),
                      manifest -> {
                        for (Manifest.ShardStep shard : manifest.shards()) {
                          Stream.concat(
                                  Stream.of(shard.schema(), shard.history()),
                                  shard.files().stream()
                                      .flatMap(file -> Stream.of(file.file(), file.keys())))
                              .filter(Objects::nonNull)
                              .forEach(files::add);
                        }
                        return true;
                      });
          if (contents.last().filter(last -> last.totals().restorePoints() > 0).isEmpty()) {
            problems.add(noPoint(folder.location(), Instant.MAX));
          }
        });
    inParallel(List.copyOf(files), file -> collecting(problems, () -> folder.fetch(file).close()));
    return List.copyOf(problems);
  }

  /** Any manifest that can be read names the work, so that a damaged backup can be removed too. */
  private static String workOf(BackupFolder folder) {
    Queue<Problem> problems = new ArrayDeque<>();
    List<String> found = new ArrayList<>();
    Stream.of(1, 2, folder.lastSequence())
        .takeWhile(_sequence -> found.isEmpty())
        .forEach(
            sequence ->
                collecting(
                    problems,
                    () -> found.add(folder.readManifest(sequence).manifest().backup().work())));
    return found.stream().findFirst().orElseThrow(problems::element);
  }

  private static void collecting(Queue<Problem> problems, Runnable action) {
    try {
      action.run();
    } catch (Problem e) {
      if (e.reason() != Reason.BackupDamaged) {
        throw e;
      }
      problems.add(e);
    }
  }

  private static <T> void inParallel(List<T> items, Consumer<T> action) {
    TaskScope scope = new TaskScope("backup-files");
    try {
      scope.forEach(items, PARALLEL_FILES, action);
    } finally {
      scope.interrupt();
    }
  }

  /**
   * Deletes the manifests, and the data files whose names have the backup's work id, which include
   * those of interrupted attempts. The newest manifests go first and the first goes last, so an
   * interrupted removal leaves a shorter backup that can be removed again.
   */
  public static void remove(BackupFolder folder) {
    Storage storage = folder.storage();
    String work = workOf(folder);
    String part = "(\\.\\d+" + Pattern.quote(FolderStorage.PART) + ")?";
    String first = folder.name() + "/" + BackupFolder.manifestPath(1);
    storage.list(folder.name() + "/manifests").stream()
        .filter(file -> file.matches(BackupFolder.MANIFEST.pattern() + part))
        .map(file -> folder.name() + "/manifests/" + file)
        .filter(path -> !path.equals(first))
        .sorted(Comparator.reverseOrder())
        .forEach(storage::delete);
    inParallel(
        storage.list(folder.name() + "/data").stream()
            .filter(file -> file.matches(work + "-\\p{XDigit}{32}\\.(tsv|keys|json)\\.zst" + part))
            .toList(),
        file -> storage.delete(folder.name() + "/data/" + file));
    storage.delete(first);
  }
}
