package io.tablewright.move.fence;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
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

/**
 * The fence on one source, which outlives every connection.
 *
 * <p>A few whole tables are renamed away in one statement, which needs no trigger and stops stale
 * reads too. Many tables, or a tenant's rows, get {@link FenceTriggers} instead; whole tables are
 * then renamed away at leisure, once the targets serve.
 */
public record Fence(MoveShard shard) {
  /** Renaming takes about five milliseconds a table. */
  public static final int MAX_TABLES_PER_RENAME = 50;

  /** The names are stored. */
  public enum Kind {
    @JsonProperty("NONE")
    NONE,
    @JsonProperty("RENAME")
    RENAME,
    @JsonProperty("TRIGGERS")
    TRIGGERS
  }

  private OwnedDatabase source() {
    return shard.database();
  }

  private MoveJournal.SourcePlan plan() {
    return shard.journal().sourcePlan();
  }

  public Kind kind() {
    return plan().fenceKind();
  }

  public List<String> tables() {
    return List.copyOf(new TreeSet<>(plan().targetNames().keySet()));
  }

  public boolean isForTenant() {
    return !plan().tenantRows().isEmpty();
  }

  public TableName retainedName(String table) {
    return source().table(table).own(source().ledger().work().id(), "old");
  }

  /** The statement that renames these tables away. */
  public String renameAwayStatement(List<String> tables) {
    return "RENAME TABLE "
        + Sql.list(
            tables, table -> source().table(table).sql() + " TO " + retainedName(table).sql());
  }

  /** The fence's own rows. */
  public List<FenceTable.Post> rows() {
    return source().read(new FenceTable(source().name())::read).stream()
        .filter(post -> post.work().equals(source().ledger().work().id()))
        .toList();
  }

  public boolean isUp() {
    return switch (kind()) {
      case NONE -> false;
      case TRIGGERS -> rows().stream().anyMatch(FenceTable.Post::up);
      case RENAME ->
          source().read(session -> new Catalog(session).exists(retainedName(tables().get(0))));
    };
  }

  /** Puts it up or takes it down, unless it is so already. */
  public void ensureState(boolean up) {
    String statement =
        switch (kind()) {
          case NONE -> "";
          case TRIGGERS ->
              new FenceTable(source().name())
                  .setting(rows().stream().filter(post -> post.up() != up).toList(), up);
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
      try (Session session = source().briefDdlSession()) {
        session.execute(statement);
      }
    }
  }

  /**
   * Once the targets serve, leaves whole tables retained, with no trigger that a revert would fire
   * and no foreign key that ties them to a table in use.
   */
  public void retainTables() {
    if (kind() == Kind.NONE || isForTenant()) {
      return;
    }
    try (Session session = source().briefDdlSession()) {
      DdlTimer.dropScratchTables(source(), session);
      Catalog catalog = new Catalog(session);
      Set<String> present = Set.copyOf(catalog.tablesStartingWith(source().name(), ""));
      List<String> left =
          tables().stream()
              .filter(
                  table ->
                      !present.contains(retainedName(table).table()) && present.contains(table))
              .toList();
      for (int from = 0; from < left.size(); from += MAX_TABLES_PER_RENAME) {
        session.execute(
            renameAwayStatement(
                left.subList(from, Math.min(left.size(), from + MAX_TABLES_PER_RENAME))));
      }
      Set<TableName> away = tables().stream().map(this::retainedName).collect(toSet());
      catalog
          .triggerTables(source().name())
          .forEach(
              (trigger, table) -> {
                if (away.contains(source().table(table))
                    && !trigger.startsWith(TableName.OWN_PREFIX)) {
                  session.execute("DROP TRIGGER " + source().table(trigger).sql());
                }
              });
      if (!plan().splitForeignKeys().isEmpty()) {
        away.stream()
            .flatMap(
                table ->
                    Stream.concat(
                        catalog.foreignKeysOf(table).stream(),
                        catalog.foreignKeysTo(table).stream()))
            .filter(key -> away.contains(key.child()) != away.contains(key.parent()))
            .toList()
            .forEach(
                key ->
                    session.execute(
                        InPlaceDdl.dropForeignKeys(catalog.table(key.child()), List.of(key))));
      }
    }
  }

  /** What the source keeps for a revert. */
  public @Nullable Retention retention(Controls controls) {
    return kind() == Kind.NONE
        ? null
        : isForTenant()
            ? Retention.ofRows(plan().tenantRows(), controls)
            : Retention.of(
                tables().stream().map(table -> retainedName(table).table()).toList(), controls);
  }
}
