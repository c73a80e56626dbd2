package io.tablewright.backup.writer;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;
import static java.util.stream.Collectors.toSet;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.backup.format.BackupContents;
import io.tablewright.backup.format.BackupSchema;
import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.source.SourceTable;
import io.tablewright.common.Digests;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.rows.KeySpan;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * How far each table's base and its verification have got, and what of that no manifest has yet.
 * Tables are numbered across all shards. A table gets a new id for each new base, and work that was
 * begun under an old id is ignored.
 *
 * <p>Lock order: this monitor, then the {@link ChunkScan}'s.
 */
final class BaseProgress {
  /** While this many keys wait for an increment, the verification waits too. */
  private static final int MAX_DIFFERING_KEYS = 100_000;

  private static final class TableState {
    private final String id;
    private final List<Manifest.DataFile> baseFiles = new ArrayList<>();
    private final List<Manifest.DataFile> unlisted = new ArrayList<>();

    /** The spans that the base lacks, or null before it has begun. */
    private @Nullable List<KeySpan> remaining;

    private boolean verified;
    private boolean listedAsVerified;

    TableState(String id) {
      this.id = id;
    }

    boolean isCopied() {
      return remaining != null && remaining.isEmpty();
    }
  }

  /** One base of a table: the table's number, and the id that it has during that base. */
  record BaseRef(int tableNumber, String id) {}

  /**
   * A key whose rows in the files differed from the source's.
   *
   * @param sequence the last manifest when the source was read
   */
  record DifferingKey(BaseRef table, Key key, int sequence) {}

  /** What the verification has found since the last increment. */
  record Findings(List<DifferingKey> differing, Set<String> verifiedIds) {}

  /**
   * A table's entries for the next manifest. {@code remaining} is null unless a resume needs it.
   */
  record ManifestEntries(
      List<Manifest.DataFile> files, @Nullable List<KeySpan> remaining, boolean verified) {}

  /** A scan of the tables whose base is incomplete. */
  record Scan(ChunkScan chunks, List<BaseRef> tables) {}

  private final List<SourceTable> tables;

  @GuardedBy("this")
  private final List<TableState> states = new ArrayList<>();

  @GuardedBy("this")
  private final List<DifferingKey> differing = new ArrayList<>();

  @GuardedBy("this")
  private @Nullable Scan scan;

  @GuardedBy("this")
  private long rowsVerified;

  /**
   * Takes over the progress of each table that has the same definition in {@code stored}, the last
   * schema of each shard.
   */
  BaseProgress(
      List<SourceTable> tables, Map<String, BackupSchema> stored, BackupContents contents) {
    this.tables = tables;
    Map<String, List<KeySpan>> remaining = new HashMap<>();
    contents
        .last()
        .ifPresent(last -> last.shards().forEach(shard -> remaining.putAll(shard.remaining())));
    Map<List<String>, String> ids = new HashMap<>();
    stored.forEach(
        (shard, schema) ->
            schema
                .tables()
                .forEach(
                    table -> ids.put(List.of(shard, table.name(), table.digest()), table.id())));
    for (SourceTable table : tables) {
      TableState state =
          new TableState(
              ids.getOrDefault(
                  List.of(table.shard(), table.stored().name(), table.stored().digest()), newId()));
      state.verified = contents.isVerified(state.id);
      state.listedAsVerified = state.verified;
      state.remaining = state.verified ? List.of() : remaining.get(state.id);
      contents.filesOf(state.id).stream()
          .map(BackupContents.ListedFile::data)
          .filter(Manifest.DataFile::isBase)
          .forEach(state.baseFiles::add);
      states.add(state);
    }
  }

  private static String newId() {
    return Digests.of(List.of(UUID.randomUUID().toString()));
  }

  synchronized BaseRef ref(int number) {
    return new BaseRef(number, states.get(number).id);
  }

  synchronized boolean isCurrent(BaseRef table) {
    return states.get(table.tableNumber()).id.equals(table.id());
  }

  /** Discards the table's files, and returns whether it had any. */
  synchronized boolean startNewBase(int number) {
    readScan();
    TableState old = states.set(number, new TableState(newId()));
    if (scan != null) {
      scan.chunks().abandon();
    }
    notifyAll();
    return old.remaining != null;
  }

  /**
   * Waits until a table is not verified, and returns a scan of the incomplete bases, which may be
   * none.
   */
  synchronized Scan awaitScan(int maxChunkRows) {
    while (isVerified()) {
      Waits.on(this, Duration.ofSeconds(1));
    }
    // A scan's state only counts the tables that have begun, so those must come first.
    List<BaseRef> open =
        refs(state -> !state.isCopied()).stream()
            .sorted(Comparator.comparing(table -> remaining(table) == null))
            .toList();
    List<ChunkScan.RemainingSpan> spans = new ArrayList<>();
    int begun = 0;
    for (; begun < open.size() && remaining(open.get(begun)) != null; begun++) {
      for (KeySpan span : requireNonNull(remaining(open.get(begun)))) {
        spans.add(new ChunkScan.RemainingSpan(begun, span));
      }
    }
    scan =
        new Scan(
            new ChunkScan(
                open.stream().map(table -> tables.get(table.tableNumber())).toList(),
                new ChunkScan.State(begun, spans, Map.of(), Map.of()),
                maxChunkRows),
            open);
    return scan;
  }

  private synchronized @Nullable List<KeySpan> remaining(BaseRef table) {
    return states.get(table.tableNumber()).remaining;
  }

  private synchronized List<BaseRef> refs(Predicate<TableState> wanted) {
    List<BaseRef> refs = new ArrayList<>();
    for (int number = 0; number < states.size(); number++) {
      if (wanted.test(states.get(number))) {
        refs.add(ref(number));
      }
    }
    return refs;
  }

  /** Must be called before the scan counts the chunk as finished. */
  synchronized void chunkStored(BaseRef table, Manifest.DataFile file) {
    if (isCurrent(table)) {
      states.get(table.tableNumber()).baseFiles.add(file);
      states.get(table.tableNumber()).unlisted.add(file);
    }
  }

  /** Copies the scan's progress into the tables' states. */
  private synchronized void readScan() {
    if (scan == null) {
      return;
    }
    ChunkScan.State now = scan.chunks().exactState();
    Map<Integer, List<KeySpan>> open =
        now.open().stream()
            .collect(
                groupingBy(
                    ChunkScan.RemainingSpan::table,
                    mapping(ChunkScan.RemainingSpan::span, toList())));
    for (int i = 0; i < now.started(); i++) {
      if (isCurrent(scan.tables().get(i))) {
        states.get(scan.tables().get(i).tableNumber()).remaining = open.getOrDefault(i, List.of());
      }
    }
  }

  /** Ends the scan, and returns the base files of each table that is copied and not verified. */
  synchronized Map<BaseRef, List<Manifest.DataFile>> endScan() {
    readScan();
    scan = null;
    Map<BaseRef, List<Manifest.DataFile>> files = new LinkedHashMap<>();
    for (BaseRef table : refs(state -> state.isCopied() && !state.verified)) {
      files.put(table, List.copyOf(states.get(table.tableNumber()).baseFiles));
    }
    return files;
  }

  synchronized void keyDiffers(DifferingKey key) {
    while (hasManyDifferingKeys()) {
      Waits.on(this, Duration.ofSeconds(1));
    }
    differing.add(key);
  }

  synchronized boolean hasManyDifferingKeys() {
    return differing.size() >= MAX_DIFFERING_KEYS;
  }

  synchronized void addVerifiedRows(long rows) {
    rowsVerified += rows;
  }

  synchronized void tableVerified(BaseRef table) {
    states.get(table.tableNumber()).verified |= isCurrent(table);
  }

  /**
   * Hands the findings to an increment. A table counts as verified only together with its differing
   * keys.
   */
  synchronized Findings takeFindings() {
    Findings findings =
        new Findings(
            List.copyOf(differing),
            refs(state -> state.verified).stream().map(BaseRef::id).collect(toSet()));
    differing.clear();
    notifyAll();
    return findings;
  }

  synchronized void returnFindings(Findings findings) {
    differing.addAll(findings.differing());
  }

  /** Hands each table's new entries to a manifest, by table number. */
  synchronized List<ManifestEntries> takeManifestEntries(Findings findings) {
    readScan();
    List<ManifestEntries> all = new ArrayList<>();
    for (TableState state : states) {
      // A chunk that the scan still counts as running would be read again after a crash.
      List<Manifest.DataFile> finished =
          state.unlisted.stream()
              .filter(file -> !requireNonNull(state.remaining).contains(file.span()))
              .toList();
      state.unlisted.removeAll(finished);
      boolean verified = findings.verifiedIds().contains(state.id);
      all.add(
          new ManifestEntries(
              finished, verified ? null : state.remaining, verified && !state.listedAsVerified));
      state.listedAsVerified = verified;
    }
    return all;
  }

  synchronized boolean isVerified() {
    return states.stream().allMatch(state -> state.verified);
  }

  /** Whether the verification has ended, and no manifest says so yet. */
  synchronized boolean hasUnrecordedVerification() {
    return isVerified() && states.stream().anyMatch(state -> !state.listedAsVerified);
  }

  synchronized long rowsCopied() {
    return states.stream()
        .flatMap(state -> state.baseFiles.stream())
        .mapToLong(Manifest.DataFile::rows)
        .sum();
  }

  synchronized OptionalLong rowsVerified() {
    return states.stream().allMatch(TableState::isCopied)
        ? OptionalLong.of(rowsVerified)
        : OptionalLong.empty();
  }
}
