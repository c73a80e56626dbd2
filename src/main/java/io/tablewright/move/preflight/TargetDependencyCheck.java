package io.tablewright.move.preflight;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.preflight.DependencyResolver.Cause;
import io.tablewright.move.preflight.DependencyResolver.Unmet;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Trigger;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Checks that each target has the tables, routines and definer accounts that the moved triggers,
 * views and stored programs use. MySQL creates a trigger without resolving the names in its body,
 * so otherwise the first write after the cutover would fail.
 *
 * <p>An object that the source lacks as well is not required. It is one of the application's
 * temporary tables, or the code was broken before the move.
 */
public record TargetDependencyCheck(
    List<MoveShard> sources,
    List<MoveShard> targets,
    ResolvedMove move,
    MoveLayout layout,
    MovedObjects objects) {
  private static final int MAX_LISTED = 10;

  /**
   * The check before anything is created. It only reads, so it leaves out the definer accounts,
   * whose probe creates a table.
   */
  public void checkPlanned() {
    MoveShard.inParallel(
        targets.stream().filter(target -> target.stage() == Ledger.Stage.PLANNING).toList(),
        target -> {
          OwnedDatabase database = target.database();
          Set<String> present = new HashSet<>();
          try (Session session = database.session()) {
            present.addAll(new Catalog(session).tables(database.name()));
            present.addAll(new Catalog(session).views(database.name()));
          }
          // Whether an existing table gets the source's triggers is decided when it is prepared.
          check(
              database,
              layout.movedTables().stream()
                  .filter(movedTable -> !present.contains(movedTable.nameDuringCopy()))
                  .flatMap(movedTable -> objects.triggers().of(movedTable).stream()),
              objects.views().statements().keySet().stream()
                  .filter(view -> !present.contains(database.server().fold(view)))
                  .toList(),
              false);
        });
  }

  /** The full check, once the targets' tables and views exist. */
  public void checkPrepared() {
    MoveShard.inParallel(
        targets,
        target ->
            check(
                target.database(),
                target.journal().targetTables().stream()
                    .flatMap(tablePlan -> tablePlan.triggers().stream()),
                target.journal().views(),
                true));
  }

  private void check(
      OwnedDatabase target, Stream<Trigger> movedTriggers, List<String> views, boolean prepared) {
    List<Trigger> triggers =
        movedTriggers.filter(trigger -> !trigger.name().startsWith(TableName.OWN_PREFIX)).toList();
    if (triggers.isEmpty() && views.isEmpty() && objects.programs().definitions().isEmpty()) {
      return;
    }
    Set<TableName> movedObjects =
        Stream.concat(
                layout.movedTables().stream().map(MoveLayout.MovedTable::finalName), views.stream())
            .map(target::table)
            .collect(toSet());
    List<Unmet> onTarget =
        resolve(target, movedObjects, movedSourceTables(target), triggers, views, prepared).stream()
            // A revert returns triggers to where they ran before, so it asks for no further grant.
            .filter(unmet -> !(move.isRevert() && unmet.cause() == Cause.INVISIBLE))
            .toList();
    if (onTarget.isEmpty()) {
      return;
    }
    Set<Object> unmetOnSource =
        resolve(sources.get(0).database(), Set.of(), Map.of(), triggers, views, prepared).stream()
            .filter(unmet -> unmet.cause() != Cause.INVISIBLE)
            .map(Unmet::key)
            .collect(toSet());
    List<Unmet> unmet =
        onTarget.stream().filter(dependency -> !unmetOnSource.contains(dependency.key())).toList();
    if (!unmet.isEmpty()) {
      throw refusal(target, unmet);
    }
  }

  private List<Unmet> resolve(
      OwnedDatabase database,
      Set<TableName> movedObjects,
      Map<TableName, Boolean> sourceTables,
      List<Trigger> triggers,
      List<String> views,
      boolean prepared) {
    try (Session session = database.session()) {
      DependencyResolver resolver =
          new DependencyResolver(database, session, movedObjects, sourceTables);
      triggers.forEach(resolver::addTrigger);
      objects.programs().definitions().forEach(resolver::addProgram);
      if (prepared) {
        views.forEach(resolver::addCreatedView);
      } else {
        objects.views().statements().entrySet().stream()
            .filter(view -> views.contains(view.getKey()))
            .forEach(view -> resolver.addPlannedView(view.getKey(), view.getValue()));
      }
      return resolver.resolve(prepared);
    }
  }

  /**
   * The moved tables by their names on the sources, and whether each is on the target's server.
   * Such a table exists now, but does not satisfy a dependency: a move will fence it, and a clone
   * must not write to it. A tenant's shared tables stay in service, and are left out.
   */
  private Map<TableName, Boolean> movedSourceTables(OwnedDatabase target) {
    Map<TableName, Boolean> sourceTables = new HashMap<>();
    for (MoveShard shard : sources) {
      OwnedDatabase source = shard.database();
      boolean sameServer = source.server().uuid().equals(target.server().uuid());
      layout.movedTables().stream()
          .filter(movedTable -> !movedTable.rowFilter().isShared())
          .forEach(
              movedTable ->
                  sourceTables.merge(
                      source.table(movedTable.name()), sameServer, Boolean::logicalOr));
    }
    // In a database of the same name on another server, a renamed table is simply missing.
    sourceTables.keySet().removeIf(table -> table.database().equals(target.name()));
    return sourceTables;
  }

  private Problem refusal(OwnedDatabase target, List<Unmet> unmet) {
    String cause =
        "The moved triggers, views or programs would not work on %s. %s%s The source is still in service."
            .formatted(
                target,
                unmet.stream()
                    .limit(MAX_LISTED)
                    .map(dependency -> describe(target, dependency))
                    .collect(joining(" ")),
                unmet.size() > MAX_LISTED ? " There are more." : "");
    if (unmet.stream().allMatch(dependency -> dependency.cause() == Cause.INVISIBLE)) {
      return Problem.waiting(Reason.MissingPrivilege, cause);
    }
    // Failing would throw away the rows that have been copied.
    boolean copying =
        Stream.concat(sources.stream(), targets.stream())
            .allMatch(shard -> shard.stage() == Ledger.Stage.PREPARED);
    return copying
        ? Problem.needsAction(Reason.MissingOnTarget, cause)
            .withRemedy("The move goes on once that is done.")
        : Problem.failure(Reason.MissingOnTarget, cause).nothingChanged().withRetryHint();
  }

  private static String describe(OwnedDatabase target, Unmet unmet) {
    String subject = "The %s, needed by %s,".formatted(unmet.object(), unmet.neededBy());
    return switch (unmet.cause()) {
      case MISSING -> subject + " is missing: create it there, or change what needs it.";
      case INVISIBLE ->
          "%s is missing or hidden from account %s: make sure that it exists there and grant %s, or change what needs it."
              .formatted(subject, target.endpoint().user(), unmet.grant());
      case ON_SOURCE ->
          subject
              + " is the source's copy of a moved table: name it without its database, or exclude"
              + " what needs it.";
      case UNUSABLE_VIEW ->
          subject + " cannot be read there: give its definer the rights on all that it selects.";
    };
  }
}
