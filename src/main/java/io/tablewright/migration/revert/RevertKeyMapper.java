package io.tablewright.migration.revert;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.copy.KeyedShadow;
import io.tablewright.migration.copy.MappedShadow;
import io.tablewright.migration.copy.ShadowTable;
import io.tablewright.migration.copy.TableCopies;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.rows.KeyColumns;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.TransactionSplitter;
import io.tablewright.transfer.rows.TransferSide;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Fills a revert's key map, which leads from each live row to the retained row that it came from.
 * It is needed when the migration changed the key. The pairs come from the original migration's key
 * map, or from the live table's columns that hold the old key.
 */
public record RevertKeyMapper(
    OwnedDatabase database, MigrationJournal reverted, TableCopies.TableCopy revert) {
  private static final int CHUNK_ROWS = 10_000;

  public void fill(MappedShadow shadow, Session ddl) {
    Table live = revert.mapping().source();
    Table retained = revert.mapping().target();
    MigrationJournal.Copy copy =
        reverted.copies().stream()
            .filter(candidate -> candidate.to().equals(live.name()))
            .findFirst()
            .orElseThrow();
    ColumnMapping forward =
        new ColumnMapping(
            retained, live, copy.lineage(), database.server(), ColumnMapping.Direction.FORWARD);
    TableName forwardMap =
        new MigrationNames(database.name(), database.ledger().work().originalId().id())
            .keyMap(copy.from());
    ShadowTable forwardShadow = ShadowTable.ofCompleted(forward, forwardMap);
    TransferSide side = forwardShadow.side();
    KeyShape oldKey =
        forwardShadow instanceof KeyedShadow ? side.key().qualified(live.name()) : side.key();
    KeyShape inRetained = KeyShape.of(retained.requireKey()).qualified(retained.name());
    String exists =
        "EXISTS (SELECT 1 FROM %s WHERE %s)"
            .formatted(
                retained.name().sql(),
                IntStream.range(0, oldKey.parts().size())
                    .mapToObj(
                        i -> inRetained.parts().get(i).sql() + " = " + oldKey.parts().get(i).sql())
                    .collect(joining(" AND ")));
    String pairs =
        Sql.list(KeyShape.of(live.requireKey()).qualified(live.name()).parts(), KeyPart::sql)
            + ", "
            + Sql.list(oldKey.parts(), KeyPart::sql);
    TableName map = shadow.keyMap();
    // Two live rows must not map to one retained row, or verification would count that row twice.
    ddl.execute(
        "ALTER TABLE %s ADD UNIQUE KEY relinking (%s)"
            .formatted(map.sql(), KeyColumns.target(shadow.index()).indexParts()));
    TransactionSplitter splitter = new TransactionSplitter(map, List.of(database));
    try (Session session = database.session()) {
      for (KeySpan rest = KeySpan.WHOLE; ; ) {
        KeySpan chunk = side.firstRows(List.of(session), rest, CHUNK_ROWS);
        splitter.write(
            chunk,
            () -> List.of(new TransactionSplitter.Place(side, session)),
            part ->
                session.transaction(
                    () ->
                        session.execute(
                            "INSERT INTO %1$s %2$s ON DUPLICATE KEY UPDATE %1$s._tw_target_0 = %1$s._tw_target_0"
                                .formatted(
                                    map.sql(), side.select(pairs, part.and(_key -> exists))))));
        if (chunk.equals(rest)) {
          break;
        }
        rest = rest.from(requireNonNull(chunk.upTo()));
      }
      ddl.execute("ALTER TABLE %s DROP KEY relinking".formatted(map.sql()));
      shadow.removeStrays(database, session);
    }
  }
}
