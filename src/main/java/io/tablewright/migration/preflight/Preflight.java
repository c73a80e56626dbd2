package io.tablewright.migration.preflight;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.journal.GuardTrigger;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.migration.request.ReferencedTables;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What must hold for a swap to be possible, beyond what MySQL says of the statement. */
public final class Preflight {
  private Preflight() {}

  /** Before anything is created. */
  public static void checkNames(
      OwnedDatabase database, Session session, PlanRequest brief, ReferencedTables cast) {
    for (TableName name : cast.named()) {
      if (brief.revertedJournal() == null && name.table().startsWith(TableName.OWN_PREFIX)) {
        throw Problem.failure(
            Reason.UnsupportedTable,
            "%s is a name for Tablewright's own tables. Name another.".formatted(name));
      }
    }
    requireAccess(database, session, cast.withRelatives());
  }

  /** For a table that is to be put away. */
  public static void checkDeparture(Session session, Table table, boolean copied) {
    if (copied && table.create().hasOption("DATA", "DIRECTORY")) {
      throw Problem.failure(
          Reason.UnsupportedTable,
          "%s has a DATA DIRECTORY, which a copy would lose. Use strategy Direct."
              .formatted(table.name()));
    }
    requireVisibleChildren(session, table.name());
  }

  /** Before the copy, and again before each attempt to swap. */
  public static void checkSwap(OwnedDatabase database, Session session, MigrationJournal journal) {
    SwapPlan swap = journal.swap();
    requireAccess(
        database, session, swap.guards().stream().map(GuardTrigger::table).collect(toSet()));
    swap.outgoing().forEach(departure -> requireVisibleChildren(session, departure.table()));
    Set<String> leaving = new HashSet<>();
    swap.outgoing().forEach(departure -> leaving.add(departure.table().table()));
    swap.displacedViews().forEach(view -> leaving.add(view.table()));
    swap.incoming().forEach(arrival -> leaving.add(arrival.stagedName().table()));
    Catalog catalog = new Catalog(session);
    Set<String> inUse = new HashSet<>(catalog.tables(database.name()));
    inUse.addAll(catalog.views(database.name()));
    List<String> constraints = new ArrayList<>();
    for (SwapPlan.IncomingTable arrival : swap.incoming()) {
      if (inUse.contains(arrival.finalName().table()) && !leaving.contains(arrival.finalName().table())) {
        throw Problem.stall(
            Reason.DefinitionChanged,
            "Someone else created %s, whose name this migration needs. Remove it to go on, or cancel the work."
                .formatted(arrival.finalName()));
      }
      swap.newKeys().stream()
          .filter(key -> !arrival.live() && key.child().equals(arrival.stagedName()))
          .forEach(key -> constraints.add("FOREIGN KEY:" + key.name()));
      if (!arrival.currentName().equals(arrival.stagedName())) {
        catalog
            .table(arrival.currentName())
            .namedChecks()
            .keySet()
            .forEach(name -> constraints.add("CHECK:" + name));
      }
    }
    if (constraints.isEmpty()) {
      return;
    }
    session
        .query(
            "SELECT CONSTRAINT_TYPE, CONSTRAINT_NAME, TABLE_NAME FROM"
                + " information_schema.TABLE_CONSTRAINTS WHERE TABLE_SCHEMA = "
                + Sql.text(database.name()),
            row -> List.of(row.text(0), row.text(1), row.text(2)))
        .stream()
        .filter(taken -> !leaving.contains(taken.get(2)))
        .filter(
            taken ->
                constraints.stream()
                    .anyMatch((taken.get(0) + ":" + taken.get(1))::equalsIgnoreCase))
        .findFirst()
        .ifPresent(
            taken -> {
              throw Problem.failure(
                  Reason.InvalidSql,
                  "Table %s already has a constraint named %s. Nothing was changed. Choose another name."
                      .formatted(taken.get(2), taken.get(1)));
            });
  }

  private static void requireAccess(
      OwnedDatabase database, Session session, Set<TableName> tables) {
    tables.stream()
        .map(TableName::database)
        .distinct()
        .filter(name -> !name.equals(database.name()))
        .forEach(name -> Grants.read(session).require(database.endpoint(), name));
  }

  /** A child that we cannot see would follow the old table. InnoDB lists all, given PROCESS. */
  private static void requireVisibleChildren(Session session, TableName table) {
    List<String> children;
    try {
      children =
          session.query(
              "SELECT FOR_NAME FROM information_schema.INNODB_FOREIGN WHERE REF_NAME = "
                  + Sql.text(table.database() + "/" + table.table()),
              row -> row.text(0));
    } catch (SqlError e) {
      if (e.isDenied()) {
        return;
      }
      throw e;
    }
    for (String child : children) {
      String[] parts = child.split("/", 2);
      if (!parts[0].equals(table.database())
          && !new Catalog(session).exists(new TableName(parts[0], parts[1]))) {
        throw Problem.waiting(
            Reason.MissingPrivilege,
            "%s.%s has a foreign key to %s, which must be moved to the new table. Give the account the same privileges on that database."
                .formatted(parts[0], parts[1], table));
      }
    }
  }
}
