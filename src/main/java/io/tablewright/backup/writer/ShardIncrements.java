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

  private final int firstTableNumber;
  private final UnloggedCascades cascades;
  private SourceSchema schema;
  private SourceShard.@Nullable IncrementSnapshot opened;

  /** The last increment's snapshot, if cascades may need it, and the stream had reached it. */
  private @Nullable Snapshot previous;

  private IncrementFiles files = new IncrementFiles();
  private @Nullable String history;
  private Map<String, BigInteger> autoIncrements = Map.of();

  /**
   * The backlog knows a table by its number, which is unique across shards. This shard's tables
   * start at {@code firstTableNumber}, and the parents of its cascades at {@code
   * firstCascadeNumber}.
   */
  ShardIncrements(SourceSchema schema, int firstTableNumber, int firstCascadeNumber) {
    this.schema = schema;
    this.firstTableNumber = firstTableNumber;
    cascades = new UnloggedCascades(schema, firstCascadeNumber);
  }

  OwnedDatabase database() {
    return schema.from().database();
  }

  UnloggedCascades cascades() {
    return cascades;
  }

  List<Integer> tableNumbers(Predicate<TableName> wanted) {
    return IntStream.range(0, schema.tables().size())
        .filter(i -> wanted.test(schema.tables().get(i).table().name()))
        .mapToObj(i -> firstTableNumber + i)
        .toList();
  }

  private SourceTable table(int number) {
    return schema.tables().get(number - firstTableNumber);
  }

  TableName tableName(int number) {
    return table(number).table().name();
  }

  List<TableWatch> watches() {
    return Stream.concat(
            tableNumbers(_name -> true).stream()
                .map(
                    number ->
                        new KeyWatch(
                            number, tableName(number), table(number).source().key().columns())),
            cascades.watches().stream())
        .toList();
  }

  /** The tables of which a statement with unknown effects may have changed rows. */
  List<Integer> affectedBy(PendingChange.Resync resync) {
    // DDL never cascades, but an event that could not be decoded may have.
    boolean cascaded = cascades.parents().stream().anyMatch(resync::mayConcern);
    return tableNumbers(
        name -> resync.mayConcern(name) || (cascaded && cascades.children().contains(name)));
  }

  /**
   * Waits for the XA commits that MySQL before 8.0.30 may log before an earlier marker, and yet
   * show after it.
   */
  void awaitWriters(Map<Integer, List<Key>> keys) {
    for (int number : tableNumbers(_name -> true)) {
      for (List<Key> batch : table(number).batches(keys.getOrDefault(number, List.of()))) {
        database()
            .read(
                session ->
                    session.execute(
                        table(number).source().select("COUNT(*)", RowSelection.of(batch))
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

  Optional<SourceShard.IncrementSnapshot> opened() {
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
    boolean same =
        current.hasTablesOf(schema)
            && new UnloggedCascades(current, 0).hasSameForeignKeys(cascades);
    schema = same ? current : schema;
    return same;
  }

  /** The tables of which so much has changed that one snapshot might not last to read it. */
  List<Integer> withTooManyChanges(Map<Integer, Set<Key>> keys) {
    return tableNumbers(_name -> true).stream()
        .filter(
            number ->
                keys.getOrDefault(number, Set.of()).size() * table(number).table().size().rowBytes()
                    > MAX_CHANGED_BYTES)
        .toList();
  }

  /** Adds the keys that cascades may have changed. Returns false if they cannot be found. */
  boolean addCascades(Map<Integer, Set<Key>> keys) {
    Optional<Map<TableName, Set<Key>>> found = cascades.trace(keys, previous, snapshot());
    closePrevious();
    found.ifPresent(
        byTable ->
            tableNumbers(byTable::containsKey)
                .forEach(
                    number ->
                        keys.computeIfAbsent(number, _number -> new HashSet<>())
                            .addAll(byTable.get(tableName(number)))));
    return found.isPresent();
  }

  /**
   * Reads the rows with these keys, and for a restore point the counters and the finished
   * migrations.
   */
  void read(Map<Integer, Set<Key>> keys, BaseProgress progress, boolean restorePoint) {
    for (int number : tableNumbers(_name -> true)) {
      files.add(
          table(number),
          progress.ref(number).id(),
          keys.getOrDefault(number, Set.of()),
          snapshot());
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

  /** Ends the snapshot, or keeps it for the next increment if the streams have read up to it. */
  void endSnapshot(boolean streamsCaughtUp) {
    if (streamsCaughtUp && cascades.arePossible()) {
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
