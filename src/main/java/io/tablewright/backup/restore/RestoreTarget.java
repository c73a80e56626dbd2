package io.tablewright.backup.restore;

import static java.util.stream.Collectors.toSet;

import io.tablewright.backup.format.BackupSchema;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.MigrationHistory;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.programs.ListedProgram;
import io.tablewright.move.programs.TargetPrograms;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InPlaceDdl;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.LivePrograms;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramName;
import io.tablewright.schema.program.ProgramText;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The DDL of a restore on one target. Each method can be repeated after a crash. */
public record RestoreTarget(OwnedDatabase database) {
  private String ownPrefix() {
    return TableName.OWN_PREFIX + database.ledger().work().id() + "_";
  }

  /**
   * Throws if a name that the restore needs is in use, since it never replaces anything, or if the
   * account could not create the views and programs.
   */
  public void requireNamesFree(RestorePoint point, boolean verifyOnly) {
    List<String> taken = new ArrayList<>();
    try (Session session = database.session()) {
      Catalog catalog = new Catalog(session);
      Map<String, String> triggers = catalog.triggerTables(database.name());
      point.tables().stream()
          .flatMap(table -> point.triggersOf(table).stream())
          .filter(
              trigger ->
                  !triggers.getOrDefault(trigger.name(), ownPrefix()).startsWith(ownPrefix()))
          .forEach(trigger -> taken.add("trigger " + trigger.name()));
      if (!verifyOnly) {
        Set<String> present =
            Stream.concat(
                    catalog.tables(database.name()).stream(),
                    catalog.views(database.name()).stream())
                .collect(toSet());
        taken.addAll(
            0,
            Stream.concat(
                    point.tables().stream().map(table -> point.finalName(table.name())),
                    point.views().stream().map(BackupSchema.StoredView::name))
                .filter(name -> present.contains(database.server().fold(name)))
                .map(name -> "table " + name)
                .toList());
        requireViewAndProgramGrants(point, session);
        taken.addAll(takenPrograms(point));
      }
    }
    if (!taken.isEmpty()) {
      throw Problem.failure(
              Reason.TargetNotEmpty,
              "%s already has %s%s."
                  .formatted(
                      database,
                      taken.get(0),
                      taken.size() > 1
                          ? ", and %d more of the backup's objects".formatted(taken.size() - 1)
                          : ""))
          .nothingChanged()
          .withRemedy("Restore into an empty database, or under another name with tables.rename.")
          .withRetryHint();
    }
  }

  /**
   * Views and programs are created only after the restore can no longer be undone, so their
   * privileges are checked beforehand.
   */
  private void requireViewAndProgramGrants(RestorePoint point, Session session) {
    List<String> missing =
        point.views().isEmpty()
            ? List.of()
            : Grants.read(session).missingOn(database.name(), List.of("CREATE VIEW"));
    if (!missing.isEmpty()) {
      throw Problem.needsAction(
              Reason.MissingPrivilege,
              "On %s, the account cannot create the backup's views.".formatted(database))
          .withRemedy("Run %s.".formatted(missing.get(0)));
    }
    if (!point.programs().isEmpty()) {
      TargetPrograms.requireGrants(database, database.name());
    }
  }

  private List<String> takenPrograms(RestorePoint point) {
    if (point.programs().isEmpty()) {
      return List.of();
    }
    Set<String> present =
        ListedProgram.on(database).stream().map(program -> program.name().key()).collect(toSet());
    return point.programs().stream()
        .map(ProgramText::of)
        .map(text -> new ProgramName(text.type(), text.name()))
        .filter(name -> present.contains(name.key()))
        .map(ProgramName::toString)
        .toList();
  }

  /** Creates the empty tables anew. */
  public void createTables(RestorePoint point) {
    dropOwnTables();
    try (Session ddl = database.ddlSession()) {
      point.tables().forEach(table -> RestoredTable.create(point, table, database, ddl));
      new LoadedFiles(database).create(ddl);
    }
  }

  /** Drops the tables whose names have this work's id, and so never one of the user's. */
  public void dropOwnTables() {
    try (Session ddl = database.ddlSession()) {
      new Catalog(ddl)
          .tablesStartingWith(database.name(), ownPrefix())
          .forEach(table -> ddl.execute("DROP TABLE IF EXISTS " + database.table(table).sql()));
    }
  }

  /** Gives the loaded tables their foreign keys, triggers and auto-increment counters. */
  void completeTables(RestoreLayout layout, int index) {
    RestorePoint point = layout.point();
    try (Session ddl = database.ddlSession()) {
      Set<String> triggers = new Catalog(ddl).triggerTables(database.name()).keySet();
      for (RestoredTable table : layout.tablesOn(index)) {
        String name = table.stored().name();
        List<ForeignKey> keys = layout.foreignKeysOf(table, index);
        StatementBatch statements = new StatementBatch();
        if (!keys.isEmpty() && new Catalog(ddl).foreignKeysOf(table.staging()).isEmpty()) {
          statements.add(InPlaceDdl.addForeignKeys(table.staging(), keys));
        }
        // Each target gets the highest counter, so that no id is used twice.
        point.manifest().shards().stream()
            .flatMap(
                shard -> Stream.ofNullable(point.contents().autoIncrements(shard.name()).get(name)))
            .max(Comparator.naturalOrder())
            .filter(_counter -> table.table().columns().stream().anyMatch(Column::isAutoIncrement))
            .ifPresent(
                counter -> statements.add(InPlaceDdl.setAutoIncrement(table.staging(), counter)));
        Trigger.createMissing(
            point.triggersOf(table.stored()),
            trigger -> triggers.contains(trigger.name()),
            table.staging().table(),
            statements);
        try {
          statements.run(ddl);
        } catch (SqlError e) {
          throw RestoredTable.refusal(database, "a foreign key or trigger of " + name, e);
        }
      }
    }
  }

  /** Gives all tables their names in one statement, and then creates what needs those names. */
  void publish(RestorePoint point) {
    try (Session ddl = database.ddlSession()) {
      Set<String> own =
          Set.copyOf(new Catalog(ddl).tablesStartingWith(database.name(), ownPrefix()));
      List<String> names =
          point.tables().stream()
              .map(table -> point.finalName(table.name()))
              .filter(name -> own.contains(RestoredTable.stagingName(database, name).table()))
              .toList();
      if (!names.isEmpty()) {
        SqlError.showingText(
            () ->
                ddl.execute(
                    "RENAME TABLE "
                        + Sql.list(
                            names,
                            name ->
                                RestoredTable.stagingName(database, name).sql()
                                    + " TO "
                                    + database.table(name).sql())));
      }
      requireEveryTable(point, ddl);
      MigrationHistory.restore(database, point.history());
      point.programs().forEach(program -> createUnlessPresent(program, ddl));
      Set<String> views = Set.copyOf(new Catalog(ddl).views(database.name()));
      point.views().stream()
          .filter(view -> !views.contains(database.server().fold(view.name())))
          .forEach(view -> create(view.name(), () -> ddl.execute(view.create())));
    }
  }

  private void requireEveryTable(RestorePoint point, Session session) {
    Set<String> present = Set.copyOf(new Catalog(session).tables(database.name()));
    for (BackupSchema.StoredTable table : point.tables()) {
      String name = point.finalName(table.name());
      if (!present.contains(database.server().fold(name))) {
        throw Problem.failure(
                Reason.TableNotFound,
                "Someone has dropped the restored table %s on %s.".formatted(name, database))
            .withRemedy("Cancel this restore, and start another.");
      }
    }
  }

  /** A program that exists was created by an earlier attempt, or by a person after a refusal. */
  private void createUnlessPresent(StoredProgram program, Session session) {
    ProgramText text = ProgramText.of(program);
    // MySQL drops an event whose time has passed as soon as it is created, unless it is to be
    // preserved.
    for (StoredProgram form :
        List.of(ProgramText.disabled(program), ProgramText.disabledAndPreserved(program))) {
      if (new LivePrograms(session, database.name()).read(text.type(), text.name()).isEmpty()) {
        create(
            text.name(),
            () -> new ProgramChange(text.type(), text.name(), null, form).apply(database, session));
      }
    }
  }

  private void create(String name, Runnable creation) {
    try {
      creation.run();
    } catch (SqlError e) {
      if (!e.isDenied()) {
        e.throwIfEnvironmental();
      }
      throw Problem.failure(
              Reason.ProgramRefused,
              "The tables are restored, but %s refuses to create %s: %s."
                  .formatted(database, name, e.unredactedMessage()))
          .withRemedy("Create what it needs, or change the account's grants.");
    }
  }
}
