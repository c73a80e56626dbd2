package io.tablewright.backup.source;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.tablewright.backup.format.BackupSchema;
import io.tablewright.backup.format.RowFileWriter;
import io.tablewright.common.Digests;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.copy.RowEncoding;
import io.tablewright.move.copy.RowReader;
import io.tablewright.move.rows.RowRules;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.RowComparison;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.ScannedTable;
import io.tablewright.transfer.rows.TransferSide;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One table of one shard, as a backup reads it.
 *
 * @param stored its definition for the backup's schema, with an empty id
 */
public record SourceTable(
    SourceShard from,
    Table table,
    RowEncoding encoding,
    TransferSide source,
    BackupSchema.StoredTable stored)
    implements ScannedTable {
  /** A path that only the source's server has. */
  private static final Pattern DIRECTORY =
      Pattern.compile(" (DATA|INDEX) DIRECTORY ?= ?'(?:[^'\\\\]|\\\\.|'')*+'");

  /** {@code filter} is the condition for the rows to back up, or empty. */
  static SourceTable of(
      SourceShard from, Table table, String filter, List<Trigger> triggers, boolean allowUnsafe) {
    boolean lossyJson =
        allowUnsafe
            && table.columns().stream().anyMatch(column -> column.family() == TypeFamily.JSON);
    RowEncoding encoding = new RowEncoding(table, RowRules.none(table), lossyJson);
    Index key = table.requireKey();
    TransferSide all =
        TransferSide.of(table.name().sql(), key, KeyShape.of(key), encoding.comparedValues());
    CreateTable create =
        new CreateTable(
            table.create().elements(), DIRECTORY.matcher(table.create().options()).replaceAll(""));
    TableName name = TableName.unqualified(table.name().table());
    return new SourceTable(
        from,
        table,
        encoding,
        all.limitedTo(filter, key.equals(Index.NONE) ? null : key),
        new BackupSchema.StoredTable(
            "",
            name.table(),
            Digests.of(
                Stream.concat(
                        create.lines().stream(),
                        Stream.of(filter, key.name(), String.valueOf(lossyJson)))
                    .toList()),
            create.elements(),
            create.options(),
            table.columns().stream().map(Column::name).toList(),
            table.hasKey() ? null : key.name(),
            lossyJson,
            table.foreignKeys(),
            triggers,
            new BackupSchema.Statements(
                create.sql(name),
                "LOAD DATA LOCAL INFILE 'FILE' INTO TABLE %s %s"
                    .formatted(
                        name.sql(), encoding.loadClauses(List.of("@key", "@hash", "@details"))),
                deleteStatements(name, all.key()),
                triggers.stream().map(trigger -> trigger.asProgram(name.table())).toList())));
  }

  private static String deleteStatements(TableName table, KeyShape key) {
    if (key.parts().isEmpty()) {
      return "DELETE FROM " + table.sql();
    }
    Function<KeyPart, String> field = part -> "@key" + key.parts().indexOf(part);
    return """
    CREATE TEMPORARY TABLE _tw_keys SELECT %2$s FROM %1$s LIMIT 0; \
    LOAD DATA LOCAL INFILE 'FILE' INTO TABLE _tw_keys CHARACTER SET binary FIELDS TERMINATED BY ',' (%3$s) SET %4$s; \
    DELETE %1$s FROM _tw_keys STRAIGHT_JOIN %1$s ON %5$s; DROP TEMPORARY TABLE _tw_keys\
    """
        .formatted(
            table.sql(),
            Sql.list(key.parts(), KeyPart::sql),
            Sql.list(key.parts(), field),
            Sql.list(
                key.parts(), part -> part.sql() + " = " + part.decodeExpression(field.apply(part))),
            key.parts().stream()
                .map(part -> "%s.%s <=> _tw_keys.%2$s".formatted(table.sql(), part.sql()))
                .collect(joining(" AND ")));
  }

  @Override
  public List<OwnedDatabase> sources() {
    return List.of(from.database());
  }

  @Override
  public String shard() {
    return from.shard().name();
  }

  /** A chunk of only the rows that pass the filter could take a scan of the whole table. */
  @Override
  public TransferSide sourceForChunks() {
    return TransferSide.of(table.name().sql(), table.requireKey(), source.key(), source.values());
  }

  /** Splits keys into lists that each fit in one statement. */
  public List<List<Key>> batches(Collection<Key> keys) {
    return source.key().batches(keys, 1_000, from.database().server().statementBytes() / 2);
  }

  /**
   * Adds the selected rows that {@code wanted} accepts to the file, each with the hash that MySQL
   * computes.
   */
  public void write(
      Snapshot snapshot, RowSelection rows, Predicate<Key> wanted, RowFileWriter file) {
    RowReader reader =
        new RowReader(
            encoding,
            source,
            RowComparison.hash(source),
            true,
            (row, types) -> {
              Key key = source.key().parse(row.key());
              // This also throws for a value that no restore could rebuild.
              boolean rebuilt =
                  (row.isLarge() || !types.isEmpty())
                      && !encoding
                          .rebuildDocuments(
                              row.values(),
                              types,
                              Long.MAX_VALUE,
                              () -> "row %s of %s".formatted(source.key().show(key), table.name()))
                          .isEmpty();
              if (wanted.test(key)) {
                List<Integer> lengths =
                    row.isLarge()
                        ? Stream.of(row.values())
                            .map(value -> value == null ? 0 : value.length)
                            .toList()
                        : List.of();
                file.addRow(
                    key,
                    requireNonNull(row.computed()),
                    new RowFileWriter.Details(lengths, types, rebuilt),
                    row.values());
              }
            });
    snapshot.read(
        "The rows of " + table.name().table(),
        session -> {
          reader.read(session, rows);
          return true;
        });
  }
}
