package io.tablewright.migration.rows;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.tablewright.migration.columns.ColumnConversion;
import io.tablewright.migration.columns.ColumnLineage;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataSteps;
import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.ComparedValue;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TransferSide;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The rows for the revert of a copy with data statements: the live rows, with what those statements
 * overwrote and deleted. Three versions of each row are compared, in temporary tables:
 *
 * <ol>
 *   <li>The <em>live</em> row.
 *   <li>The <em>old</em> row, from the retained table.
 *   <li>The <em>migrated</em> row, which the migration's statements make of the old row again. That
 *       is the live row as it was at the cutover.
 * </ol>
 *
 * <p>An overwritten value that is still the migrated one becomes the old one. Every other value of
 * a live row is kept. An old row without a migrated row was deleted by a statement, and comes back
 * unless a live row has its key. An old row that has a migrated row but no live row was deleted by
 * the application, and stays deleted.
 *
 * <p>The retained table is only read. So the result does not depend on the binlog since the
 * cutover, and a revert that is cancelled or fails has destroyed nothing.
 */
public final class RestoredRows implements RowSource {
  private final ColumnMapping back;
  private final Table retained;
  private final StepRows forward;
  private final OldKeyLookup oldKeys;
  private final TransferSide liveSide;
  private final Optional<TransferSide> deletedSide;
  private final ColumnMapping last;
  private final KeyColumns liveKey;
  private final KeyColumns oldKey;
  private final NewRowValues newRows;
  private final TableName live;
  private final TableName old;
  private final TableName migrated;
  private final TableName merged;

  /**
   * Prepares the revert of one table.
   *
   * @param back from the live table to the revert's shadow table
   * @param original from the retained table to the live table, as the migration had it
   */
  public RestoredRows(
      Session session,
      ServerInfo server,
      ColumnMapping back,
      TransferSide liveSide,
      ColumnMapping original,
      DataSteps data,
      OldKeyLookup oldKeys) {
    this.back = back;
    this.liveSide = liveSide;
    this.oldKeys = oldKeys;
    retained = original.source();
    Index retainedKey = retained.requireKey();
    // Rows are deleted only where the key has stayed, so the live key's conditions fit the retained
    // table.
    TransferSide retainedSide =
        TransferSide.of(
            retained.name().sql(),
            retainedKey,
            data.deletes()
                ? liveSide.key().withColumnSql(i -> retainedKey.columns().get(i).sql())
                : KeyShape.of(retainedKey),
            List.of());
    deletedSide = data.deletes() ? Optional.of(retainedSide) : Optional.empty();
    forward = new StepRows(session, server, original, data, retainedSide);
    Table shadow = back.target();
    last =
        new ColumnMapping(
            shadow.as(back.source().name(), List.of(), shadow.create()),
            shadow,
            ColumnLineage.unchanged(shadow),
            server,
            ColumnMapping.Direction.BACK);
    liveKey = KeyColumns.source(back.source().requireKey());
    oldKey = new KeyColumns(retainedKey, "_tw_old_");
    newRows = new NewRowValues(session, back, data);
    TableName name = back.source().name();
    live = name.sibling("_tw_live");
    old = name.sibling("_tw_old");
    migrated = name.sibling("_tw_migrated");
    merged = name.sibling("_tw_merged");
  }

  @Override
  public ColumnMapping mapping() {
    return last;
  }

  @Override
  public SqlSettings settings() {
    return new SqlSettings(back.timeZone(), last.sqlMode());
  }

  @Override
  public List<TableName> otherTables() {
    return Stream.concat(Stream.of(retained.name()), oldKeys.tables().stream()).toList();
  }

  @Override
  public List<TransferSide> otherSourceTables() {
    return deletedSide.stream().toList();
  }

  @Override
  public SourceRows read(Session session, RowSelection rows) {
    readLive(session, rows);
    readOld(session, rows);
    forward.migrateInto(migrated, session, SourceRows.of(old, oldKey));
    markUnchanged(session);
    convert(session);
    restoreValues(session);
    if (deletedSide.isPresent()) {
      restoreRows(session);
    }
    return SourceRows.of(merged, liveKey);
  }

  private void readLive(Session session, RowSelection rows) {
    List<Column> columns = back.conversions().stream().map(ColumnConversion::from).toList();
    create(session, live, columns, liveKey, marks());
    Map<String, String> values =
        liveKey.from(liveSide.key().parts().stream().map(KeyPart::sql).toList());
    values.putAll(oldKey.from(oldKeys.columns()));
    columns.forEach(column -> values.put(column.sql(), column.sql()));
    session.execute(
        new SourceRows(liveSide.from() + oldKeys.join(), rows.where(liveSide.key()), List.of())
            .insertInto(live, values));
  }

  private void readOld(Session session, RowSelection rows) {
    create(session, old, retained.columns(), oldKey, List.of());
    List<String> key =
        KeyShape.of(retained.requireKey()).qualified(retained.name()).parts().stream()
            .map(KeyPart::sql)
            .toList();
    Map<String, String> values = oldKey.from(key);
    retained
        .columns()
        .forEach(column -> values.put(column.sql(), retained.name().sql() + "." + column.sql()));
    SourceRows wanted =
        deletedSide
            .map(side -> new SourceRows(side.from(), rows.where(side.key()), key))
            .orElseGet(
                () ->
                    new SourceRows(
                        "(SELECT DISTINCT %s FROM %s) l STRAIGHT_JOIN %s"
                            .formatted(oldKey.names(), live.sql(), retained.name().sql()),
                        equal("l", oldKey, key),
                        key));
    session.execute(wanted.insertInto(old, values));
  }

  /** Marks the live rows that were migrated, and takes out each value that will be restored. */
  private void markUnchanged(Session session) {
    String update =
        "UPDATE %s l JOIN %s m ON %s SET "
            .formatted(live.sql(), migrated.sql(), equal("l", oldKey, migratedKey()));
    session.execute(update + "l._tw_migrated = TRUE");
    for (ColumnConversion conversion : restorable()) {
      Column column = conversion.from();
      session.execute(
          update
              + "l.%s = NULL, l.%s = TRUE WHERE %s"
                  .formatted(
                      column.sql(),
                      unchanged(conversion),
                      column.isGenerated()
                          ? "TRUE"
                          : LosslessConversion.bytes("l." + column.sql(), column.type())
                              + " = "
                              + LosslessConversion.bytes("m." + column.sql(), column.type())));
    }
  }

  /**
   * Converts what is left of the live rows to the old definition, where it must not be rounded or
   * cut.
   */
  private void convert(Session session) {
    List<String> extra = new ArrayList<>(marks());
    Map<String, String> values = liveKey.from(liveKey.nameList());
    Stream.concat(oldKey.nameList().stream(), markNames()).forEach(name -> values.put(name, name));
    back.conversions()
        .forEach(conversion -> values.put(conversion.to().sql(), conversion.expression()));
    values.putAll(newRows.values());
    LosslessConversion lossless = new LosslessConversion(back);
    extra.addAll(lossless.columns());
    values.putAll(lossless.givenValues());
    create(session, merged, storedColumns(), liveKey, extra);
    SqlSettings converting = new SqlSettings(back.timeZone(), back.sqlMode());
    converting.execute(session, SourceRows.of(live, liveKey).insertInto(merged, values));
    lossless.convertBack(merged).ifPresent(update -> converting.execute(session, update));
    for (ComparedValue rule :
        Stream.concat(lossless.rules().stream(), newRows.rules("NOT _tw_migrated").stream())
            .toList()) {
      KeyShape key = liveKey.shape();
      session
          .first(
              "SELECT %s FROM %s WHERE %s LIMIT 1"
                  .formatted(key.selectExpression(), merged.sql(), rule.bytes()),
              row -> key.parse(row.text(0)))
          .ifPresent(
              found -> {
                throw requireNonNull(rule.violation()).apply(key.show(found));
              });
    }
  }

  private void restoreValues(Session session) {
    String update =
        "UPDATE %s l JOIN %s o ON %s SET "
            .formatted(merged.sql(), old.sql(), equal("l", oldKey, qualified("o", oldKey)));
    Function<Column, String> assignment = column -> "l.%1$s = o.%1$s".formatted(column.sql());
    if (!back.added().isEmpty()) {
      session.execute(update + Sql.list(back.added(), assignment) + " WHERE l._tw_migrated");
    }
    for (ColumnConversion conversion : restorable()) {
      session.execute(
          update + assignment.apply(conversion.to()) + " WHERE l." + unchanged(conversion));
    }
  }

  private void restoreRows(Session session) {
    Map<String, String> values = liveKey.from(oldKey.nameList());
    storedColumns().forEach(column -> values.put(column.sql(), column.sql()));
    String absent = "NOT EXISTS (SELECT 1 FROM %s other WHERE %s)";
    String sameKey = equal("o", oldKey, qualified("other", liveKey));
    session.execute(
        new SourceRows(old.sql() + " o", absent.formatted(migrated.sql(), sameKey), List.of())
            .and(absent.formatted(live.sql(), sameKey))
            .insertInto(merged, values));
  }

  /** The columns whose old values may differ from the migrated ones. */
  private List<ColumnConversion> restorable() {
    return back.conversions().stream()
        .filter(conversion -> back.overwrites(conversion.from()) || conversion.from().isGenerated())
        .toList();
  }

  private List<Column> storedColumns() {
    return back.target().columns().stream().filter(column -> !column.isGenerated()).toList();
  }

  /** The definitions of the columns that say what is known of a live row. */
  private List<String> marks() {
    return Stream.concat(
            Stream.of(
                oldKey.joinParts(
                    ", ", (part, name) -> name + " " + part.column().type().sql() + " NULL")),
            markNames().map(name -> name + " BOOL NOT NULL DEFAULT FALSE"))
        .toList();
  }

  private Stream<String> markNames() {
    return Stream.concat(
        Stream.of("_tw_migrated"), restorable().stream().map(RestoredRows::unchanged));
  }

  private static String unchanged(ColumnConversion conversion) {
    return "_tw_unchanged_" + conversion.from().position();
  }

  /** The migrated rows have their old key in the columns that otherwise hold the live key. */
  private List<String> migratedKey() {
    return qualified("m", KeyColumns.source(oldKey.index()));
  }

  private static void create(
      Session session, TableName table, List<Column> columns, KeyColumns key, List<String> extra) {
    List<String> elements = new ArrayList<>(key.elements(true));
    columns.forEach(column -> elements.add(column.sql() + " " + column.type().sql() + " NULL"));
    elements.addAll(extra);
    session.recreateTemporary(table, "(" + String.join(", ", elements) + ")");
  }

  private static List<String> qualified(String alias, KeyColumns key) {
    return key.nameList().stream().map(name -> alias + "." + name).toList();
  }

  private static String equal(String alias, KeyColumns key, List<String> others) {
    List<String> columns = qualified(alias, key);
    return IntStream.range(0, columns.size())
        .mapToObj(i -> columns.get(i) + " = " + others.get(i))
        .collect(joining(" AND "));
  }
}
