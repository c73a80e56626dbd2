package io.tablewright.backup.writer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import io.tablewright.backup.format.BackupContents;
import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.format.BackupSchema;
import io.tablewright.backup.format.ChangedKeys;
import io.tablewright.backup.format.LocalFile;
import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.format.RowFileWriter;
import io.tablewright.backup.source.SourceSchema;
import io.tablewright.common.Digests;
import io.tablewright.common.Json;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.sharding.Shard;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.rows.KeySpan;
import java.math.BigInteger;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Stores a backup's files, and lists them in manifests. Any thread may store a file, and only the
 * thread of the increments writes manifests.
 */
final class ManifestWriter implements AutoCloseable {
  /**
   * What an increment has found on one shard.
   *
   * @param history the ledger's finished migrations as JSON, or null if this is no restore point
   */
  record ShardIncrement(
      SourceSchema schema,
      BinlogPosition resumeAt,
      JobResult.@Nullable Position position,
      @Nullable String history,
      Map<String, BigInteger> autoIncrements,
      List<Manifest.DataFile> files) {}

  private final BackupFolder folder;
  private final Manifest.Identity identity;
  private final BackupContents contents;
  private final ChangedKeys changedKeys = new ChangedKeys();

  /**
   * The JSON files that the last manifest refers to, by a digest of their text, so that an
   * unchanged one is stored once.
   */
  private Map<String, Manifest.StoredFile> jsonFiles = Map.of();

  private volatile int sequence;

  ManifestWriter(BackupFolder folder, Manifest.Identity identity, BackupContents contents) {
    this.folder = folder;
    this.identity = identity;
    this.contents = contents;
  }

  /** Reads the increments that earlier attempts wrote for the tables that are not verified. */
  void loadChangedKeys(List<String> tableIds) {
    tableIds.forEach(id -> index(contents.filesOf(id)));
    sequence = contents.sequence();
  }

  private void index(List<BackupContents.ListedFile> files) {
    files.forEach(file -> changedKeys.addKeys(folder, file));
    files.forEach(file -> changedKeys.addHashes(folder, file));
  }

  BackupFolder folder() {
    return folder;
  }

  /** The keys in the increments of the tables that are not verified. */
  ChangedKeys changedKeys() {
    return changedKeys;
  }

  /** The number of the last manifest whose keys are all in {@link #changedKeys}. */
  int sequence() {
    return sequence;
  }

  Optional<Manifest> last() {
    return contents.last();
  }

  /** Stores a chunk of the base, with its span, or a part of an increment, with its keys. */
  Manifest.DataFile store(
      String tableId, RowFileWriter rows, @Nullable KeySpan span, @Nullable RowFileWriter keys) {
    return new Manifest.DataFile(
        tableId,
        folder.store(rows.finish(), identity.work(), "tsv"),
        span,
        keys == null ? null : folder.store(keys.finish(), identity.work(), "keys"),
        rows.rows(),
        rows.hashSum());
  }

  /** Writes the next manifest. The shards' tables are numbered in their order. */
  void write(
      List<ShardIncrement> shards,
      BaseProgress progress,
      BaseProgress.Findings findings,
      Instant time,
      boolean restorePoint) {
    List<BaseProgress.ManifestEntries> entriesByTable = progress.takeManifestEntries(findings);
    Map<String, Manifest.StoredFile> referred = new HashMap<>();
    List<Manifest.ShardStep> steps = new ArrayList<>();
    int firstTableNumber = 0;
    for (ShardIncrement shard : shards) {
      steps.add(step(shard, firstTableNumber, progress, entriesByTable, referred));
      firstTableNumber += shard.schema().tables().size();
    }
    long bytes =
        steps.stream()
            .flatMap(step -> step.files().stream())
            .mapToLong(Manifest.DataFile::bytes)
            .sum();
    // A restore looks for a time in the order of the manifests, and a clock can be set back.
    Instant at =
        last()
            .map(last -> Instant.parse(last.time()).plusMillis(1))
            .filter(time::isBefore)
            .orElse(time);
    contents.add(
        folder.writeManifest(
            new Manifest(
                identity,
                contents.sequence() + 1,
                contents.digest(),
                at.toString(),
                restorePoint,
                last()
                    .map(Manifest::totals)
                    .orElse(Manifest.Totals.NONE)
                    .plus(bytes, restorePoint ? at.toString() : null),
                steps)));
    jsonFiles = referred;
    index(
        steps.stream()
            .flatMap(step -> step.files().stream())
            .filter(file -> !contents.isVerified(file.table()))
            .map(file -> new BackupContents.ListedFile(contents.sequence(), file))
            .toList());
    sequence = contents.sequence();
  }

  private Manifest.ShardStep step(
      ShardIncrement shard,
      int firstTableNumber,
      BaseProgress progress,
      List<BaseProgress.ManifestEntries> entriesByTable,
      Map<String, Manifest.StoredFile> referred) {
    SourceSchema schema = shard.schema();
    List<BackupSchema.StoredTable> tables = new ArrayList<>();
    List<Manifest.DataFile> files = new ArrayList<>(shard.files());
    Map<String, List<KeySpan>> remaining = new TreeMap<>();
    List<String> verified = new ArrayList<>();
    for (BackupSchema.StoredTable table : schema.storedTables()) {
      int number = firstTableNumber + tables.size();
      String id = progress.ref(number).id();
      BaseProgress.ManifestEntries entries = entriesByTable.get(number);
      tables.add(table.withId(id));
      files.addAll(entries.files());
      if (entries.remaining() != null) {
        remaining.put(id, entries.remaining());
      }
      if (entries.verified()) {
        verified.add(id);
      }
    }
    Shard source = schema.from().shard();
    OwnedDatabase database = schema.from().database();
    Map<String, BigInteger> counters = new TreeMap<>(shard.autoIncrements());
    counters
        .keySet()
        .retainAll(tables.stream().map(BackupSchema.StoredTable::name).collect(toSet()));
    counters.entrySet().removeAll(contents.autoIncrements(source.name()).entrySet());
    return new Manifest.ShardStep(
        source.name(),
        source.range().identity(),
        database.server().boot(),
        shard.resumeAt(),
        shard.position(),
        storeJson(
            Json.write(
                new BackupSchema(database.name(), tables, schema.views(), schema.programs())),
            referred),
        shard.history() == null ? null : storeJson(shard.history(), referred),
        files,
        remaining,
        verified,
        counters);
  }

  private Manifest.StoredFile storeJson(String json, Map<String, Manifest.StoredFile> referred) {
    return referred.computeIfAbsent(
        Digests.sha256Hex(json.getBytes(UTF_8)),
        digest -> {
          if (jsonFiles.containsKey(digest)) {
            return jsonFiles.get(digest);
          }
          try (LocalFile file = LocalFile.of(json)) {
            return folder.store(file, identity.work(), "json");
          }
        });
  }

  @Override
  public void close() {
    changedKeys.close();
  }
}
