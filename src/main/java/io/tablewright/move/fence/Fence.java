package io.tablewright.move.fence;

import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.FenceKind;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InPlaceDdl;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.cutover.DdlTimer;
import io.tablewright.transfer.retention.Retention;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The fence on one source, which makes it refuse writes to the moved rows. A fence outlives every
 * connection.
 *
 * <p>A few whole tables are fenced by renaming them in one statement, which needs no trigger and
 * stops stale reads too. A tenant's rows, several databases, or more than {@link
 * #MAX_TABLES_PER_RENAME} tables are fenced by {@link FenceTriggers}. Whole tables are then renamed
 * later, once the targets are in service and no writer is waiting.
 */
public record Fence(MoveShard shard) {
  private static final Logger LOG = LoggerFactory.getLogger(Fence.class);

  /** Limits the stall, because renaming takes about five milliseconds a table. */
  public static final int MAX_TABLES_PER_RENAME = 50;

  private OwnedDatabase source() {
    return shard.database();
  }

  private MoveJournal.SourcePlan plan() {
    return shard.journal().sourcePlan();
  }

  public FenceKind kind() {
    return plan().fenceKind();
  }

  public List<String> tables() {
    return List.copyOf(new TreeSet<>(plan().targetNames().keySet()));
  }

  public boolean isForTenant() {
    return !plan().tenantRows().isEmpty();
  }

  public TableName retainedName(String table) {
    return source().table(table).internalName(source().ledger().work().id(), "old");
  }

  /** The statement that gives these tables their retained names. */
  public String renameAwayStatement(List<String> tables) {
    return "RENAME TABLE "
        + Sql.list(
            tables, table -> source().table(table).sql() + " TO " + retainedName(table).sql());
  }

  /** This move's rows in the source's fence table. A fence by renaming has none. */
  public List<FenceTable.FenceRow> rows() {
    return source().read(new FenceTable(source().name())::read).stream()
        .filter(fenceRow -> fenceRow.work().equals(source().ledger().work().id()))
        .toList();
  }

  public boolean isUp() {
    return switch (kind()) {
      case NONE -> false;
      case TRIGGERS -> rows().stream().anyMatch(FenceTable.FenceRow::up);
      case RENAME ->
          source().read(session -> new Catalog(session).exists(retainedName(tables().get(0))));
    };
  }

  /** Puts the fence up or takes it down. Does nothing if it is in that state already. */
  public void ensureState(boolean up) {
    String statement =
        switch (kind()) {
          case NONE -> "";
          case TRIGGERS ->
              new FenceTable(source().name())
                  .updateStatements(
                      rows().stream().filter(fenceRow -> fenceRow.up() != up).toList(), up);
          case RENAME ->
              isUp() == up
                  ? ""
                  : up
                      ? renameAwayStatement(tables())
                      : "RENAME TABLE "
                          + Sql.list(
                              tables(),
                              table ->
                                  retainedName(table).sql() + " TO " + source().table(table).sql());
        };
    if (!statement.isEmpty()) {
      try (Session session = source().shortLockWaitDdlSession()) {
        session.execute(statement);
      }
      LOG.info("{} the fence on {} ({})", up ? "Put up" : "Took down", source(), kind());
    }
  }

  /**
   * Turns the fenced tables into retained tables, once the targets are in service. It renames the
   * tables that triggers have fenced, drops the application's triggers (which a revert's writes
   * would fire), and drops the foreign keys between a retained table and a table that is still in
   * use. A tenant's tables stay as they are. Can be repeated.
   *
   * @param otherDatabases the other databases that move in this cutover, whose tables are retained
   *     too
   */
  public void retainTables(Set<String> otherDatabases) {
    if (kind() == FenceKind.NONE || isForTenant()) {
      return;
    }
    try (Session session = source().shortLockWaitDdlSession()) {
      DdlTimer.dropScratchTables(source(), session);
      Catalog catalog = new Catalog(session);
      Set<String> present = Set.copyOf(catalog.tablesStartingWith(source().name(), ""));
      List<String> notRenamed =
          tables().stream()
              .filter(
                  table ->
                      !present.contains(retainedName(table).table()) && present.contains(table))
              .toList();
      for (int from = 0; from < notRenamed.size(); from += MAX_TABLES_PER_RENAME) {
        session.execute(
            renameAwayStatement(
                notRenamed.subList(
                    from, Math.min(notRenamed.size(), from + MAX_TABLES_PER_RENAME))));
      }
      Set<TableName> retainedNames = tables().stream().map(this::retainedName).collect(toSet());
      catalog
          .triggerTables(source().name())
          .forEach(
              (trigger, table) -> {
                if (retainedNames.contains(source().table(table))
                    && !trigger.startsWith(TableName.OWN_PREFIX)) {
                  session.execute("DROP TRIGGER " + source().table(trigger).sql());
                }
              });
      if (!plan().splitForeignKeys().isEmpty()) {
        retainedNames.stream()
            .flatMap(
                table ->
                    Stream.concat(
                        catalog.foreignKeysOf(table).stream(),
                        catalog.foreignKeysTo(table).stream()))
            .filter(
                key -> retainedNames.contains(key.child()) != retainedNames.contains(key.parent()))
            .filter(key -> !MoveLayout.joinsAny(key, otherDatabases))
            .toList()
            .forEach(
                key ->
                    session.execute(
                        InPlaceDdl.dropForeignKeys(catalog.table(key.child()), List.of(key))));
      }
    }
    LOG.info("The {} moved tables of {} are now retained tables", tables().size(), source());
  }

  /** What the source retains for a revert, or null if it was never fenced. */
  public @Nullable Retention retention(Controls controls) {
    return kind() == FenceKind.NONE
        ? null
        : isForTenant()
            ? Retention.ofRows(plan().tenantRows(), controls)
            : Retention.of(
                tables().stream().map(table -> retainedName(table).table()).toList(), controls);
  }
}
