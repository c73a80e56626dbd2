package io.tablewright.migration.copy;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnConversion;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.rows.RowSource;
import io.tablewright.migration.rows.SourceRows;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.rows.TransferSide;
import io.tablewright.transfer.watch.TableWatch;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Connects one table and its shadow table to the transfer engine. Both are on the same server, so
 * rows are copied by INSERT … SELECT and never pass through this process.
 */
public final class ShadowTransfer implements TableTransfer {
  private final OwnedDatabase database;
  private final String shard;
  private final ColumnMapping mapping;
  private final TransferSide source;
  private final ShadowTable shadow;
  private final StagingTable staging;
  private final TransferSide staged;
  private final RowSource rowSource;
  private final Optional<String> rejectionCondition;
  private final Optional<ShadowJoin> join;

  /**
   * Prepares the transfer.
   *
   * @param rowSourceOver gives the rows to copy, from the live table's side
   * @param foreignKeyRules conditions that verification checks on every row of the shadow table
   */
  ShadowTransfer(
      OwnedDatabase database,
      String shard,
      ColumnMapping mapping,
      Function<TransferSide, RowSource> rowSourceOver,
      List<ComparedValue> foreignKeyRules) {
    this.database = database;
    this.shard = shard;
    this.mapping = mapping;
    Table table = mapping.source();
    Index key = table.requireKey();
    String noRows =
        "(SELECT %s FROM %s LIMIT 0) none"
            .formatted(Sql.list(table.columns(), Column::sql), table.name().sql());
    TransferSide live =
        mapping
            .survivingRowsSql()
            .map(rows -> TransferSide.of(rows, key, KeyShape.of(key), List.of()))
            .orElseGet(() -> new TransferSide(noRows, noRows, KeyShape.of(key), true, List.of()));
    rowSource = rowSourceOver.apply(live);
    List<ComparedValue> rules =
        Stream.concat(rowSource.mapping().rules().stream(), foreignKeyRules.stream()).toList();
    List<ComparedValue> kept = rules.stream().map(ComparedValue::satisfied).toList();
    source =
        rowSource.isComputed() ? live : live.comparing(values(ColumnConversion::sourceValue, kept));
    InsertSelect insertSelect = new InsertSelect(mapping, rowSource);
    rejectionCondition = insertSelect.rejectionCondition();
    staging = new StagingTable(table, insertSelect, false);
    staged =
        staging.side(
            values(
                ColumnConversion::targetValue,
                Stream.concat(kept.stream(), staging.rules().stream()).toList()));
    shadow =
        ShadowTable.choose(
            mapping,
            insertSelect,
            MigrationNames.of(database).keyMap(table.name()),
            values(
                ColumnConversion::targetValue,
                Stream.concat(
                        rules.stream(), staging.rules().stream().map(ComparedValue::satisfied))
                    .toList()));
    join = needsStaging() ? Optional.empty() : ShadowJoin.of(mapping, source, shadow);
  }

  private List<ComparedValue> values(
      Function<ColumnConversion, ComparedValue> value, List<ComparedValue> rules) {
    return Stream.concat(rowSource.mapping().conversions().stream().map(value), rules.stream())
        .toList();
  }

  /** The tables that a sync uses besides the live table. */
  public List<TableName> helperTables() {
    return Stream.concat(shadow.tables().stream(), rowSource.otherTables().stream()).toList();
  }

  /** Whether verification must let MySQL compute the expected rows first. */
  public boolean needsStaging() {
    return rowSource.isComputed() || mapping.needsConversion();
  }

  @Override
  public List<TransferSide> otherSourceTables() {
    return rowSource.otherSourceTables();
  }

  @Override
  public boolean computesValues() {
    return rowSource.isComputed();
  }

  @Override
  public boolean canPredictRejections() {
    return rejectionCondition.isPresent();
  }

  @Override
  public boolean mayReject(TransferSessions sessions, RowSelection rows) {
    Session session = sessions.target(database);
    SourceRows suspects =
        rowSource.read(session, rows).and("(" + rejectionCondition.orElseThrow() + ")");
    return rowSource
        .settings()
        .call(
            session,
            () -> session.first("SELECT 1" + suspects.clauses() + " LIMIT 1", row -> row.flag(0)))
        .isPresent();
  }

  public ShadowTable shadow() {
    return shadow;
  }

  @Override
  public String shard() {
    return shard;
  }

  @Override
  public String targetDescription() {
    return mapping.goal();
  }

  @Override
  public boolean holdsOwnValues() {
    return !mapping.restored().isEmpty();
  }

  @Override
  public Table table() {
    return mapping.source();
  }

  @Override
  public Table targetTable() {
    return mapping.target();
  }

  @Override
  public Optional<Column> sourceColumn(Column target) {
    return mapping.source().columns().stream()
        .filter(column -> mapping.targetColumn(column).equals(Optional.of(target)))
        .findFirst();
  }

  @Override
  public List<OwnedDatabase> sources() {
    return List.of(database);
  }

  @Override
  public List<OwnedDatabase> targets() {
    return List.of(database);
  }

  @Override
  public List<List<OwnedDatabase>> targetGroups() {
    return List.of(targets());
  }

  @Override
  public TransferSide source() {
    return source;
  }

  @Override
  public TransferSide target() {
    return shadow.side();
  }

  @Override
  public TransferSide expected(TransferSessions sessions, RowSelection rows) {
    if (needsStaging()) {
      staging.fill(sessions.source(database), rows);
      return staged;
    }
    sessions.snapshotSources(sources());
    return source;
  }

  @Override
  public OptionalLong countIfEqual(
      TransferSessions sessions, RowSelection rows, Set<Key> pendingKeys) {
    return join.isEmpty() || sessions.areLocked()
        ? OptionalLong.empty()
        : join.get().countIfEqual(sessions.target(database), rows, pendingKeys, statementBytes());
  }

  @Override
  public void delete(TransferSessions sessions, RowSelection rows) {
    shadow.delete(sessions.target(database), rows);
  }

  @Override
  public long insert(TransferSessions sessions, RowSelection rows) {
    return shadow.insert(sessions.target(database), rows);
  }

  @Override
  public void refresh(TransferSessions sessions, RowSelection rows) {
    if (sessions.areLocked()) {
      // Deleting and inserting takes one round trip, and overwriting takes three.
      TableTransfer.super.refresh(sessions, rows);
    } else {
      shadow.refresh(sessions.target(database), source, rows);
    }
  }

  @Override
  public Set<Key> insertFindingConflicts(TransferSessions sessions, RowSelection rows) {
    return shadow.insertFindingBlockers(sessions.target(database), rows, statementBytes());
  }

  @Override
  public long removeStrays() {
    return database.read(session -> shadow.removeStrays(database, session));
  }

  @Override
  public long removeStrays(List<Key> shadowKeys) {
    return database.read(session -> shadow.removeStrays(database, session, shadowKeys));
  }

  @Override
  public List<TableWatch> shadowWatches(int index) {
    return database.read(session -> shadow.watches(session, index));
  }

  @Override
  public List<Key> sourceKeys(List<Key> shadowKeys) {
    return database.read(session -> shadow.sourceKeys(session, shadowKeys));
  }
}
