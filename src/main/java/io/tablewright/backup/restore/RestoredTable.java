package io.tablewright.backup.restore;

import io.tablewright.backup.format.BackupSchema;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.copy.RowEncoding;
import io.tablewright.move.layout.RowPlacement;
import io.tablewright.move.rows.RowRules;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.StoredSql;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.rows.ScannedTable;
import io.tablewright.transfer.rows.TransferSide;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One table on one target, under the name that it has until every table is verified.
 *
 * @param table its definition as the target has it, with the final name and only the backup's
 *     columns
 */
public record RestoredTable(
    OwnedDatabase target,
    BackupSchema.StoredTable stored,
    TableName staging,
    Table table,
    RowEncoding encoding,
    RowPlacement placement)
    implements ScannedTable {
  public static TableName stagingName(OwnedDatabase target, String finalName) {
    return target.table(finalName).internalName(target.ledger().work().id(), "new");
  }

  static List<String> elementsWithoutForeignKeys(BackupSchema.StoredTable table) {
    return table.elements().stream()
        .filter(element -> !element.matches("(?s)CONSTRAINT " + StoredSql.NAME + " FOREIGN KEY .*"))
        .toList();
  }

  /** Creates the empty table. It gets its foreign keys and triggers once it is loaded. */
  public static void create(
      RestorePoint point, BackupSchema.StoredTable stored, OwnedDatabase target, Session ddl) {
    // A check's name is unique in its database, where the table that was renamed may still be.
    List<String> elements =
        elementsWithoutForeignKeys(stored).stream()
            .map(
                element ->
                    point.isRenamed(stored.name())
                        ? element.replaceFirst("^CONSTRAINT " + StoredSql.NAME + " ", "")
                        : element)
            .toList();
    try {
      if (ddl.number("SELECT @@explicit_defaults_for_timestamp") == 0) {
        ddl.execute("SET explicit_defaults_for_timestamp = 1");
      }
      ddl.execute(
          new CreateTable(elements, stored.options())
              .sql(stagingName(target, point.finalName(stored.name()))));
    } catch (SqlError e) {
      throw refusal(target, "table " + stored.name(), e);
    }
  }

  static Problem refusal(OwnedDatabase target, String object, SqlError error) {
    error.throwIfEnvironmental();
    return Problem.failure(
            Reason.UnsupportedTable,
            "%s refuses to create %s: %s.".formatted(target, object, error.unredactedMessage()))
        .withRemedy("Choose a target that accepts the definition, or exclude or rename the table.");
  }

  /** Reads the table that {@link #create} has made. */
  public static RestoredTable read(
      RestorePoint point, BackupSchema.StoredTable stored, OwnedDatabase target, Topology to) {
    TableName name = target.table(point.finalName(stored.name()));
    TableName staging = stagingName(target, point.finalName(stored.name()));
    Table created = target.read(session -> new Catalog(session).table(staging));
    long rows =
        IntStream.range(0, point.schemas().size())
                .boxed()
                .flatMap(shard -> point.filesOf(shard, stored.name()).stream())
                .filter(file -> file.data().isBase())
                .mapToLong(file -> file.data().rows())
                .sum()
            / to.shards().size();
    // The server may have added an invisible primary key, which no file has.
    Table table =
        new Table(
            name,
            created.engine(),
            created.columns().stream()
                .filter(column -> stored.columns().contains(column.name()))
                .toList(),
            created.indexes(),
            List.of(),
            created.partitions(),
            created.create(),
            new Table.Size(rows, 0, 0),
            created.hasKey() ? null : Index.NONE);
    table.requireInnoDb();
    RowPlacement placement =
        RowPlacement.of(
            table,
            name.table(),
            false,
            Sharding.NONE,
            to,
            to.sharding().folded(target.server()::fold));
    RestoredTable restored =
        new RestoredTable(
            target,
            stored,
            staging,
            table,
            new RowEncoding(table, RowRules.none(table), stored.lossyJson()),
            placement);
    if (placement.column() != null) {
      restored.positionOf(placement.column(), Reason.InvalidShardingColumn);
    }
    return restored;
  }

  /** The column's index among a row's values. Throws for a generated column, which no file has. */
  int positionOf(Column column, Reason reason) {
    if (column.isGenerated()) {
      throw Problem.failure(
              reason,
              "Column %s of %s is generated, so a backup does not have its values."
                  .formatted(column, stored.name()))
          .withRemedy("Restore all rows into one shard, and move them from there.");
    }
    return encoding.columns().indexOf(column);
  }

  @Override
  public List<OwnedDatabase> sources() {
    return List.of(target);
  }

  @Override
  public TransferSide source() {
    return TransferSide.of(
        staging.sql(),
        table.requireKey(),
        KeyShape.of(table.requireKey()),
        encoding.comparedValues());
  }

  @Override
  public String shard() {
    return target.toString();
  }
}
