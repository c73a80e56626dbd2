package io.tablewright.move.preflight;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.objects.MovedDatabase;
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
public record TargetDependencyCheck(List<MovedDatabase> databases) {
  private static final int MAX_LISTED = 10;

  /** The triggers and views that one database gets on one target's server. */
  private record Incoming(MovedDatabase database, List<Trigger> triggers, List<String> views) {
    Incoming(MovedDatabase database, Stream<Trigger> triggers, List<String> views) {
      this(
          database,
          triggers.filter(trigger -> !trigger.name().startsWith(TableName.OWN_PREFIX)).toList(),
          views);
    }

    boolean isEmpty() {
      return triggers.isEmpty()
          && views.isEmpty()
          && database.objects().programs().definitions().isEmpty();
    }
  }

  private MovedDatabase keyspace() {
    return databases.get(0);
  }

  /**
   * The check before anything is created. It only reads, so it leaves out the definer accounts,
   * whose probe creates a table.
   */
  public void checkPlanned() {
    MoveShard.inParallel(
        keyspace().targets().stream()
            .filter(target -> target.stage() == Ledger.Stage.PLANNING)
            .toList(),
        target ->
            check(
                target.database(),
                databases.stream().map(database -> planned(database, target.database())).toList(),
                false));
  }

  private static Incoming planned(MovedDatabase database, OwnedDatabase target) {
    Set<String> present = new HashSet<>();
    try (Session session = target.session()) {
      present.addAll(new Catalog(session).tables(database.nameOnServerOf(target)));
      present.addAll(new Catalog(session).views(database.nameOnServerOf(target)));
    }
    // Whether an existing table gets the source's triggers is decided when it is prepared.
    return new Incoming(
        database,
        database.layout().movedTables().stream()
            .filter(movedTable -> !present.contains(movedTable.nameDuringCopy()))
            .flatMap(movedTable -> database.objects().triggers().of(movedTable).stream()),
        database.objects().views().statements().keySet().stream()
            .filter(view -> !present.contains(target.server().fold(view)))
            .toList());
  }

  /** The full check, once the targets' tables and views exist. */
  public void checkPrepared() {
    MoveShard.inParallel(
        keyspace().targets(),
        target ->
            check(
                target.database(),
                databases.stream().map(database -> prepared(database, target)).toList(),
                true));
  }

  private static Incoming prepared(MovedDatabase database, MoveShard target) {
    MoveJournal journal =
        (database.move().isFurther() ? database.targets().get(0) : target).journal();
    return new Incoming(
        database,
        journal.targetTables().stream().flatMap(tablePlan -> tablePlan.triggers().stream()),
        journal.views());
  }

  private void check(OwnedDatabase target, List<Incoming> incoming, boolean prepared) {
    if (incoming.stream().allMatch(Incoming::isEmpty)) {
      return;
    }
    Set<TableName> movedObjects = new HashSet<>();
    for (Incoming each : incoming) {
      Stream.concat(
              each.database().layout().movedTables().stream().map(MoveLayout.MovedTable::finalName),
              each.views().stream())
          .forEach(
              name ->
                  movedObjects.add(target.table(name).in(each.database().nameOnServerOf(target))));
    }
    List<Unmet> onTarget =
        resolve(target, movedObjects, movedSourceTables(target), incoming, prepared).stream()
            // A revert returns triggers to where they ran before, so it asks for no further grant.
            .filter(unmet -> !(keyspace().move().isRevert() && unmet.cause() == Cause.INVISIBLE))
            .toList();
    if (onTarget.isEmpty()) {
      return;
    }
    Set<Object> unmetOnSource =
        resolve(keyspace().source(), Set.of(), Map.of(), incoming, prepared).stream()
            .filter(unmet -> unmet.cause() != Cause.INVISIBLE)
            .map(Unmet::key)
            .collect(toSet());
    List<Unmet> unmet =
        onTarget.stream().filter(dependency -> !unmetOnSource.contains(dependency.key())).toList();
    if (!unmet.isEmpty()) {
      throw refusal(target, unmet);
    }
  }

  private static List<Unmet> resolve(
      OwnedDatabase shard,
      Set<TableName> movedObjects,
      Map<TableName, Boolean> sourceTables,
      List<Incoming> incoming,
      boolean prepared) {
    try (Session session = shard.session()) {
      DependencyResolver resolver =
          new DependencyResolver(shard, session, movedObjects, sourceTables);
      for (Incoming each : incoming) {
        String schema = each.database().nameOnServerOf(shard);
        MovedObjects objects = each.database().objects();
        each.triggers().forEach(trigger -> resolver.addTrigger(schema, trigger));
        objects
            .programs()
            .definitions()
            .forEach((program, definition) -> resolver.addProgram(schema, program, definition));
        for (String view : each.views()) {
          if (prepared) {
            resolver.addCreatedView(shard.table(view).in(schema));
          } else {
            resolver.addPlannedView(
                shard.table(view).in(schema),
                requireNonNull(objects.views().statements().get(view)));
          }
        }
      }
      return resolver.resolve(prepared);
    }
  }

  /**
   * The Keyspace's moved tables by their names on the sources, and whether each is on the target's
   * server. Such a table exists now, but does not satisfy a dependency: a move will fence it, and a
   * clone must not write to it. A tenant's shared tables stay in service, and are left out.
   */
  private Map<TableName, Boolean> movedSourceTables(OwnedDatabase target) {
    Map<TableName, Boolean> sourceTables = new HashMap<>();
    for (MoveShard shard : keyspace().sources()) {
      OwnedDatabase source = shard.database();
      boolean sameServer = source.server().uuid().equals(target.server().uuid());
      keyspace().layout().movedTables().stream()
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
        Stream.concat(keyspace().sources().stream(), keyspace().targets().stream())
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
