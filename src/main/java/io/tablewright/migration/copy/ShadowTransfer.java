package io.tablewright.migration.copy;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.Conversion;
import io.tablewright.migration.columns.Mapping;
import io.tablewright.migration.journal.Names;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.Selection;
import io.tablewright.transfer.rows.Sessions;
import io.tablewright.transfer.rows.Side;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.Value;
import io.tablewright.transfer.watch.Watch;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** The transfer of a table into its shadow. No row leaves the server. */
public final class ShadowTransfer implements TableTransfer {
  private final OwnedDatabase database;
  private final String shard;
  private final Mapping mapping;
  private final Side source;
  private final Shadow shadow;
  private final Stage stage;
  private final Side staged;

  /** {@code rules} are what no row of the new table may break. */
  ShadowTransfer(OwnedDatabase database, String shard, Mapping mapping, List<Value> rules) {
    this.database = database;
    this.shard = shard;
    this.mapping = mapping;
    Table table = mapping.source();
    Index key = table.requireKey();
    List<Value> kept = rules.stream().map(Value::kept).toList();
    List<Value> sourceValues = values(Conversion::sourceValue, kept);
    String noRows =
        "(SELECT %s FROM %s LIMIT 0) none"
            .formatted(Sql.list(table.columns(), Column::sql), table.name().sql());
    source =
        mapping
            .survivingRows()
            .map(rows -> Side.of(rows, key, KeyShape.of(key), sourceValues))
            .orElseGet(() -> new Side(noRows, noRows, KeyShape.of(key), true, sourceValues));
    Feed feed = new Feed(mapping, source);
    stage = new Stage(mapping, feed, false);
    staged =
        stage.side(
            values(
                Conversion::targetValue,
                Stream.concat(kept.stream(), stage.rules().stream()).toList()));
    shadow =
        Shadow.choose(
            mapping,
            feed,
            Names.of(database).map(table.name()),
            values(
                Conversion::targetValue,
                Stream.concat(rules.stream(), stage.rules().stream().map(Value::kept)).toList()));
  }

  private List<Value> values(Function<Conversion, Value> value, List<Value> rules) {
    return Stream.concat(mapping.carried().stream().map(value), rules.stream()).toList();
  }

  public Shadow shadow() {
    return shadow;
  }

  @Override
  public String shard() {
    return shard;
  }

  @Override
  public String goal() {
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
        .filter(column -> mapping.successor(column).equals(Optional.of(target)))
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
  public List<List<OwnedDatabase>> copies() {
    return List.of(targets());
  }

  @Override
  public Side source() {
    return source;
  }

  @Override
  public Side target() {
    return shadow.side();
  }

  @Override
  public Side expected(Sessions sessions, Selection rows) {
    if (mapping.converts()) {
      stage.fill(sessions.source(database), rows);
      return staged;
    }
    sessions.freezeSources(sources());
    return source;
  }

  @Override
  public void delete(Sessions sessions, Selection rows) {
    shadow.delete(sessions.target(database), rows);
  }

  @Override
  public long insert(Sessions sessions, Selection rows) {
    return shadow.insert(sessions.target(database), rows);
  }

  @Override
  public void refresh(Sessions sessions, Selection rows) {
    if (sessions.areLocked()) {
      // Deleting and inserting takes one round trip, and overwriting takes three.
      TableTransfer.super.refresh(sessions, rows);
    } else {
      shadow.refresh(sessions.target(database), source, rows);
    }
  }

  @Override
  public Set<Key> insertFindingBlockers(Sessions sessions, Selection rows) {
    return shadow.insertFindingBlockers(sessions.target(database), rows, statementBytes());
  }

  @Override
  public long removeStrays() {
    return database.read(session -> shadow.removeStrays(session));
  }

  @Override
  public long removeStrays(List<Key> shadowKeys) {
    return database.read(session -> shadow.removeStrays(session, shadowKeys));
  }

  @Override
  public List<Watch> shadowWatches(int index) {
    return database.read(session -> shadow.watches(session, index));
  }

  @Override
  public List<Key> sourceKeys(List<Key> shadowKeys) {
    return database.read(session -> shadow.sourceKeys(session, shadowKeys));
  }
}
