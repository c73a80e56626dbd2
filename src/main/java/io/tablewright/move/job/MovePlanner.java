package io.tablewright.move.job;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.KeylessTables;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.objects.MovedDatabase;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.preflight.MoveFilterCheck;
import io.tablewright.move.preflight.TargetDependencyCheck;
import io.tablewright.move.preflight.TenantCheck;
import io.tablewright.move.programs.EventSwitch;
import io.tablewright.move.programs.TargetPrograms;
import io.tablewright.move.revert.MoveRevertPlanner;
import io.tablewright.schema.ddl.InputLimits;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.control.Controls;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Reads what a move's sources hold, claims their tables, and runs the preflight checks. It creates
 * nothing that stays. The lists are those of {@link MoveSteps}.
 */
record MovePlanner(
    List<MoveShard> sources, List<MoveShard> targets, ResolvedMove requested, Controls controls) {
  /** Plans the Keyspace's shards, and then each further database. */
  List<MovedDatabase> plan() {
    requireAsPlanned();
    List<MovedDatabase> databases =
        sources.stream().map(MoveShard::furtherName).distinct().map(this::read).toList();
    InputLimits.requireTables(
        databases.stream().mapToInt(database -> database.layout().movedTables().size()).sum());
    databases.forEach(
        database ->
            database
                .targets()
                .forEach(
                    target ->
                        new TargetPrograms(target, database.move())
                            .check(database.objects().programs())));
    new TargetDependencyCheck(databases).checkPlanned();
    for (MovedDatabase database : databases) {
      if (!isResumed()) {
        checkServers(database);
      }
      new EventSwitch(database.sources(), database.targets())
          .checkDefiners(database.objects().programs().switchedEvents());
    }
    return databases;
  }

  private MovedDatabase read(String furtherName) {
    List<MoveShard> from = MoveShard.named(furtherName, sources);
    List<MoveShard> to = MoveShard.named(furtherName, targets);
    ResolvedMove part = partFor(furtherName);
    ResolvedMove move =
        part.revertedWorkId().isEmpty()
            ? part
            : new MoveRevertPlanner(to, part, controls).resolve();
    OwnedDatabase first = from.get(0).database();
    List<String> names = MoveLayout.namesOn(first, move);
    InputLimits.requireTables(names.size());
    List<String> finalNames =
        names.stream().map(name -> move.finalName(name, first.server()::fold)).toList();
    MoveShard.databases(from).forEach(source -> source.ledger().claim(names));
    MoveShard.databases(to)
        .forEach(
            target ->
                target.ledger().claim(finalNames.stream().map(target.server()::fold).toList()));
    if (move.isRevert()) {
      from.forEach(source -> MoveRevertPlanner.requireNoLaterTable(source.database(), move));
    }
    MoveLayout layout = readLayout(from, move);
    TenantCheck.check(first, layout, move, controls);
    return new MovedDatabase(
        from, to, move, layout, MovedObjects.read(MoveShard.databases(from), layout, move));
  }

  private ResolvedMove partFor(String furtherName) {
    OwnedDatabase source = sources.get(0).database();
    OwnedDatabase target = targets.get(0).database();
    Map<String, String> others = new TreeMap<>();
    for (MoveShard other : sources) {
      if (!other.furtherName().equals(furtherName)) {
        others.put(
            other.database().name(),
            other.isFurther() ? target.server().fold(other.furtherName()) : target.name());
      }
    }
    return furtherName.isEmpty()
        ? requested.part(requested.from(), requested.to(), others, "")
        : requested.part(
            Topology.single(source.endpoint().inDatabase(furtherName)),
            Topology.single(target.endpoint().inDatabase(furtherName)),
            others,
            source.name());
  }

  private void checkServers(MovedDatabase database) {
    MoveLayout layout = database.layout();
    List<OwnedDatabase> to = MoveShard.databases(database.targets());
    TaskScope.inParallel(
        MoveShard.databases(database.sources()),
        source -> MoveFilterCheck.onSource(source, layout, database.move()));
    TaskScope.inParallel(
        to,
        target -> MoveFilterCheck.onTarget(target, layout, database.move(), database.objects()));
    if (to.isEmpty()) {
      // The checks of the server can run before the database is created there.
      OwnedDatabase server = targets.get(0).database();
      KeylessTables.requireAcceptedBy(server, layout);
      if (requested.selection().movesPrograms()) {
        TargetPrograms.requireGrants(server, database.nameOnServerOf(server));
      }
    }
    to.forEach(target -> KeylessTables.requireAcceptedBy(target, layout));
  }

  private Stream<MoveShard> all() {
    return Stream.concat(sources.stream(), targets.stream());
  }

  /** Whether every database is prepared, so that the targets may hold copied rows. */
  boolean isResumed() {
    return all().allMatch(shard -> shard.stage() == Ledger.Stage.PREPARED);
  }

  String shardingDigest() {
    return requested.to().sharding().digest();
  }

  /** Stalls the move if the sharding or a table's definition has changed since it was prepared. */
  void requireAsPlanned() {
    MoveShard.inParallel(
        all().filter(shard -> shard.stage() == Ledger.Stage.PREPARED).toList(),
        shard -> {
          if (!shard.journal().shardingDigest().equals(shardingDigest())) {
            throw Problem.needsAction(
                    Reason.KeyspaceChanged,
                    "The target Keyspace's sharding has changed since the move began.")
                .withRemedy("Restore it, or cancel the move.");
          }
          shard.requireDefinitionsUnchanged();
        });
  }

  /**
   * Reads the layout. Once the Keyspaces' shards are prepared, a problem stalls the move and does
   * not fail it, because a failure would discard the copied rows.
   */
  private MoveLayout readLayout(List<MoveShard> from, ResolvedMove move) {
    try {
      MoveLayout layout =
          MoveLayout.read(
              MoveShard.databases(from),
              move,
              targets.get(0).database().server()::fold,
              from.get(0).journal().rowIndexes());
      UnaryOperator<String> fold = from.get(0).database().server()::fold;
      layout.names().forEach(name -> requireSameNameOnAllTargets(move.finalName(name, fold)));
      return layout;
    } catch (Problem e) {
      throw all().allMatch(shard -> shard.isFurther() || shard.stage() == Ledger.Stage.PREPARED)
          ? e.withSeverity(Problem.Severity.NEEDS_ACTION)
          : e;
    }
  }

  /**
   * Throws if the targets would store the table's name in different letter case. The move uses one
   * name for all targets, so some would seem to lack the table.
   */
  private void requireSameNameOnAllTargets(String table) {
    if (targets.stream().map(target -> target.database().server().fold(table)).distinct().count()
        > 1) {
      throw Problem.failure(
              Reason.UnsupportedTable,
              "The targets differ in lower_case_table_names, so only some would store table %s in lower case."
                  .formatted(table))
          .withRemedy("Use targets that agree, or give it a lower-case name under tables.rename.");
    }
  }
}
