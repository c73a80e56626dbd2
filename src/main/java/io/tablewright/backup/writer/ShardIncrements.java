package io.tablewright.backup.writer;

import io.tablewright.backup.source.Snapshot;
import io.tablewright.backup.source.SourceSchema;
import io.tablewright.backup.source.SourceShard;
import io.tablewright.backup.source.SourceTable;
import io.tablewright.backup.source.UnloggedCascades;
import io.tablewright.common.Json;
import io.tablewright.ledger.MigrationHistory;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.watch.KeyWatch;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.TableWatch;
import java.math.BigInteger;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One shard's part of the increments. Only one thread at a time uses it. */
final class ShardIncrements implements AutoCloseable {
  private static final long MAX_CHANGED_BYTES = 1L << 30;

  private final int firstIndex;
  private final UnloggedCascades cascades;
  private SourceSchema schema;
  private SourceShard.@Nullable Opened opened;

  /** The last increment's snapshot, if cascades may need it, and the stream had reached it. */
  private @Nullable Snapshot previous;

  private IncrementFiles files = new IncrementFiles();
  private @Nullable String history;
  private Map<String, BigInteger> autoIncrements = Map.of();

  /**
   * The indexes are the first that are free in the backlog for tables, and for the parents of
   * cascades.
   */
  ShardIncrements(SourceSchema schema, int firstIndex, int firstCascadeIndex) {
    this.schema = schema;
    this.firstIndex = firstIndex;
    cascades = new UnloggedCascades(schema, firstCascadeIndex);
  }

  OwnedDatabase database() {
    return schema.from().database();
  }

  UnloggedCascades cascades() {
    return cascades;
  }

  List<Integer> indexes(Predicate<TableName> wanted) {
    return IntStream.range(0, schema.tables().size())
        .filter(i -> wanted.test(schema.tables().get(i).table().name()))
        .mapToObj(i -> firstIndex + i)
        .toList();
  }

  private SourceTable table(int index) {
    return schema.tables().get(index - firstIndex);
  }

  TableName tableName(int index) {
    return table(index).table().name();
  }

  List<TableWatch> watches() {
    return Stream.concat(
            indexes(_name -> true).stream()
                .map(
                    index ->
                        new KeyWatch(
                            index,
                            tableName(index),
                            table(index).source().key().columns())),
            cascades.watches().stream())
        .toList();
  }

  /** The tables of which a statement with unknown effects may have changed rows. */
  List<Integer> affectedBy(PendingChange.Resync resync) {
    // DDL never cascades, but an event that could not be decoded may have.
    boolean cascaded = cascades.parents().stream().anyMatch(resync::mayConcern);
    return indexes(
        name -> resync.mayConcern(name) || (cascaded && cascades.children().contains(name)));
  }

  /**
   * Waits for the XA commits that MySQL before 8.0.30 may log before an earlier marker, and yet
   * show after it.
   */
  void awaitWriters(Map<Integer, List<Key>> keys) {
    for (int index : indexes(_name -> true)) {
      for (List<Key> batch : table(index).batches(keys.getOrDefault(index, List.of()))) {
        database()
            .read(
                session ->
                    session.execute(
                        table(index).source().select("COUNT(*)", RowSelection.of(batch))
                            + " FOR SHARE"));
      }
    }
  }

  /** Opens the increment's snapshot, unless a transaction is in the way. */
  void open() {
    opened =
        schema
            .from()
            .openSnapshot(schema.tables().stream().map(table -> table.table().name()).toList())
            .orElse(null);
  }

  Optional<SourceShard.Opened> opened() {
    return Optional.ofNullable(opened);
  }

  private Snapshot snapshot() {
    return opened().orElseThrow().snapshot();
  }

  /** Whether the same tenants are fenced in the snapshot as when the schema was read. */
  boolean hasSameFences() {
    return snapshot()
        .read("The fences", session -> SourceSchema.fencesUp(session, database()))
        .equals(schema.fences());
  }

  /**
   * Reads the definitions again. Returns false if a table has changed, and otherwise takes over the
   * other objects.
   */
  boolean refresh(Function<SourceSchema, SourceSchema> reader) {
    SourceSchema current = reader.apply(schema);
    boolean same = current.hasTablesOf(schema) && new UnloggedCascades(current, 0).isLike(cascades);
    schema = same ? current : schema;
    return same;
  }

  /** The tables of which so much has changed that one snapshot might not last to read it. */
  List<Integer> withTooManyChanges(Map<Integer, Set<Key>> keys) {
    return indexes(_name -> true).stream()
        .filter(
            index ->
                keys.getOrDefault(index, Set.of()).size() * table(index).table().size().rowBytes()
                    > MAX_CHANGED_BYTES)
        .toList();
  }

  /** Adds the keys that cascades may have changed. Returns false if they cannot be found. */
  boolean addCascades(Map<Integer, Set<Key>> keys) {
    Optional<Map<TableName, Set<Key>>> found = cascades.trace(keys, previous, snapshot());
    closePrevious();
    found.ifPresent(
        byTable ->
            indexes(byTable::containsKey)
                .forEach(
                    index ->
                        keys.computeIfAbsent(index, _index -> new HashSet<>())
                            .addAll(byTable.get(tableName(index)))));
    return found.isPresent();
  }

  /**
   * Reads the rows with these keys, and for a restore point the counters and the finished
   * migrations.
   */
  void read(Map<Integer, Set<Key>> keys, BaseProgress progress, boolean restorePoint) {
    for (int index : indexes(_name -> true)) {
      files.add(
          table(index), progress.ref(index).id(), keys.getOrDefault(index, Set.of()), snapshot());
    }
    history =
        restorePoint
            ? Json.write(
                snapshot()
                    .read(
                        "The ledger",
                        session -> MigrationHistory.export(session, database().name())))
            : null;
    autoIncrements =
        restorePoint
            ? database().read(session -> new Catalog(session).autoIncrements(database().name()))
            : Map.of();
  }

  /** Ends the snapshot, or keeps it for the next increment if the stream has {@code reached} it. */
  void endSnapshot(boolean reached) {
    if (reached && cascades.arePossible()) {
      previous = snapshot();
      previous.releaseTables();
    } else {
      opened().ifPresent(open -> open.snapshot().close());
    }
  }

  ManifestWriter.ShardIncrement store(ManifestWriter manifests, BinlogPosition resumeAt) {
    try (IncrementFiles written = files) {
      files = new IncrementFiles();
      return new ManifestWriter.ShardIncrement(
          schema,
          resumeAt,
          opened().orElseThrow().position(),
          history,
          autoIncrements,
          written.store(manifests));
    }
  }

  private void closePrevious() {
    if (previous != null) {
      previous.close();
      previous = null;
    }
  }

  @Override
  public void close() {
    closePrevious();
    endSnapshot(false);
    files.close();
  }
}
