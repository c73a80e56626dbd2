package io.tablewright.migration.dryrun;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.ddl.StoredSql;
import io.tablewright.schema.ddl.TriggerStatement;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Applies a dry run's CREATE TRIGGER and DROP TRIGGER statements to the planned tables. */
record TriggerEdits(
    OwnedDatabase database,
    Session session,
    PlanRequest request,
    ScratchTables scratch,
    List<PlannedTableChange> changes) {

  void drop(DdlStatement statement) {
    String name = name(statement);
    Optional<PlannedTableChange> owner = ownerOf(name);
    if (owner.isEmpty() && !statement.conditional()) {
      throw invalid("There is no trigger %s.".formatted(name));
    }
    owner.ifPresent(
        change -> {
          change.triggers.removeIf(trigger -> trigger.name().equals(name));
          change.triggerStatements.add(statement);
        });
  }

  void create(DdlStatement statement, PlannedTableChange change) {
    String name = name(statement);
    if (ownerOf(name).isPresent() || isOnAnotherTable(name)) {
      if (statement.conditional()) {
        return;
      }
      throw invalid("Trigger %s already exists.".formatted(name));
    }
    TriggerStatement parts = requireNonNull(statement.trigger());
    Trigger trigger = restored(name).orElseGet(() -> asMySqlStoresIt(statement, change.to()));
    int position = change.triggers.size();
    if (!parts.neighbour().isEmpty()) {
      position =
          IntStream.range(0, position)
                  .filter(
                      i ->
                          change.triggers.get(i).name().equals(parts.neighbour())
                              && change.triggers.get(i).firing().equals(parts.firing()))
                  .findFirst()
                  .orElseThrow(
                      () ->
                          invalid(
                              "%s has no %s trigger %s."
                                  .formatted(change.to(), parts.firing(), parts.neighbour())))
              + (parts.precedes() ? 0 : 1);
    }
    change.triggers.add(position, trigger);
    // The order in which MySQL lists them, so that an unchanged table compares equal.
    change.triggers.sort(Comparator.comparing(Trigger::firing));
    change.triggerStatements.add(statement);
  }

  private String name(DdlStatement statement) {
    String name = requireNonNull(statement.trigger()).name();
    if (request.revertedJournal() == null && name.startsWith(TableName.OWN_PREFIX)) {
      throw invalid("%s is a name for Tablewright's own triggers.".formatted(name));
    }
    return name;
  }

  private Optional<PlannedTableChange> ownerOf(String name) {
    return changes.stream()
        .filter(
            change ->
                change.currentName != null
                    && change.triggers.stream().anyMatch(trigger -> trigger.name().equals(name)))
        .findFirst();
  }

  /** MySQL takes names that differ only in letter case for the same when a trigger is created. */
  private boolean isOnAnotherTable(String name) {
    Set<String> tracked = new HashSet<>();
    changes.forEach(
        change -> change.triggersBefore.forEach(trigger -> tracked.add(trigger.name())));
    return Stream.concat(
            new Catalog(session)
                .triggerTables(database.name()).keySet().stream()
                    .filter(live -> !tracked.contains(live)),
            changes.stream()
                .filter(change -> change.currentName != null)
                .flatMap(change -> change.triggers.stream())
                .map(Trigger::name))
        .anyMatch(name::equalsIgnoreCase);
  }

  /** A revert's statement has only the name, and the trigger comes from the journal. */
  private Optional<Trigger> restored(String name) {
    return Optional.ofNullable(request.revertedJournal()).stream()
        .flatMap(journal -> journal.swap().triggerChanges().stream())
        .flatMap(change -> change.before().stream())
        .filter(trigger -> trigger.name().equals(name))
        .findFirst();
  }

  /**
   * Creates the trigger on the scratch table and reads it back, so that recovery can recognize it.
   */
  private Trigger asMySqlStoresIt(DdlStatement statement, TableName table) {
    TriggerStatement parts = requireNonNull(statement.trigger());
    StoredProgram settings =
        request
            .programs()
            .triggerSettings()
            .getOrDefault(
                parts.name(),
                new StoredProgram(
                    "",
                    String.join(",", request.mode().flags()),
                    "",
                    request.settings().clientCharset(),
                    request.settings().collation()));
    Trigger written =
        new Trigger(
            parts.name(),
            parts.firing(),
            parts.definer(),
            parts.body(),
            settings.sqlMode(),
            settings.clientCharset(),
            settings.collation());
    // The session runs several statements in a request, so the body must be known to be one.
    if (new StoredSql(database).firstMalformed(List.of(written)).isPresent()) {
      throw invalid("The body of trigger %s is not valid SQL.".formatted(parts.name()));
    }
    try {
      written.createOn(table.table(), new StatementBatch()).run(session);
      Trigger stored = Trigger.of(session, scratch.scratchName(table)).get(0);
      session.execute("DROP TRIGGER " + Sql.name(parts.name()));
      return stored;
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw invalid(
          "MySQL refuses trigger %s with error %d: %s."
              .formatted(parts.name(), e.code(), scratch.realNames(e.unredactedMessage())));
    }
  }

  private static Problem invalid(String cause) {
    return Problem.failure(Reason.InvalidSql, cause)
        .nothingChanged()
        .withRemedy("Correct the statement.");
  }
}
