package io.tablewright.move.job;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.Mode;
import io.tablewright.move.databases.FurtherDatabases;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.TenantFilterBuilder;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The job of a ShardMove: a move, a clone or a comparison between the chosen shards of two
 * keyspaces. It gives the work its id, checks that the shards fit together, and creates the steps
 * that the runner calls.
 */
public final class MoveJob implements Job {
  /** One side of the move: a keyspace's name, and some or all of its shards. */
  public record KeyspaceShards(String keyspace, Topology shards) {}

  private final WorkId id;
  private final KeyspaceShards from;
  private final KeyspaceShards to;
  private final MoveSelection selection;
  private final Mode mode;
  private final Routing routing;

  private MoveJob(
      WorkId id,
      KeyspaceShards from,
      KeyspaceShards to,
      MoveSelection selection,
      Mode mode,
      Routing routing) {
    this.id = id;
    this.from = from;
    this.to = to;
    this.selection = selection;
    this.mode = mode;
    this.routing = routing;
  }

  /** A move of every table. */
  public MoveJob(String namespace, String name, Topology from, Topology to, Routing routing) {
    this(
        namespace,
        name,
        new KeyspaceShards("the source", from),
        new KeyspaceShards("the target", to),
        MoveSelection.ALL,
        Mode.Move,
        routing);
  }

  public MoveJob(
      String namespace,
      String name,
      KeyspaceShards from,
      KeyspaceShards to,
      MoveSelection selection,
      Mode mode,
      Routing routing) {
    this(
        new WorkId("ShardMove", namespace, name, changeDigest(from, to, selection, mode)),
        from,
        to,
        selection,
        mode,
        routing);
  }

  /**
   * The digest that goes into the work's id, so its texts must stay as they are. It leaves out the
   * hosts, because a failover may change them.
   */
  private static String changeDigest(
      KeyspaceShards from, KeyspaceShards to, MoveSelection selection, Mode mode) {
    return Digests.of(
        Stream.of(
                Stream.of(from, to)
                    .map(
                        side ->
                            Sql.list(
                                side.shards().shards(),
                                shard ->
                                    shard.range().identity() + " " + shard.endpoint().database())),
                Stream.of(mode.identity()),
                selection.identity().stream())
            .flatMap(parts -> parts)
            .toList());
  }

  @Override
  public WorkId id() {
    return id;
  }

  @Override
  public List<Endpoint> endpoints() {
    return Stream.concat(from.shards().shards().stream(), to.shards().shards().stream())
        .map(Shard::endpoint)
        .toList();
  }

  @Override
  public List<Endpoint> findFurtherEndpoints() {
    return findFurtherDatabases().map(FurtherDatabases::endpoints).orElse(List.of());
  }

  private Optional<FurtherDatabases> findFurtherDatabases() {
    return selection.databases().isEmpty()
        ? Optional.empty()
        : Optional.of(
            new FurtherDatabases(
                selection.databases(), id, endpoints().get(0), endpoints().get(1)));
  }

  @Override
  public List<Endpoint> readOnlyEndpoints() {
    return mode == Mode.Verify
        ? to.shards().shards().stream().map(Shard::endpoint).toList()
        : List.of();
  }

  @Override
  public void validate() {
    if (!selection.rowRules().isEmpty() && (mode != Mode.Clone || selection.tenant() != null)) {
      // The revert of a move would write the masked rows over the originals.
      throw Problem.failure(Reason.UnsupportedTable, "rows needs mode Clone, and no tenant.")
          .withRemedy("Set mode to Clone, and choose a tenant's rows with rows.<table>.where.");
    }
    List<KeyRange> sourceRanges = from.shards().ranges();
    if (!selection.databases().isEmpty()
        && (mode != Mode.Move
            || selection.tenant() != null
            || !selection.isEveryTable()
            || endpoints().size() > 2
            || !sourceRanges.equals(List.of(KeyRange.ALL)))) {
      throw Problem.failure(
              Reason.InvalidKeyRanges,
              "databases needs a Move of every table, from a Keyspace of one shard to another of"
                  + " one.")
          .withRemedy("Move the further databases with a ShardMove of their own.");
    }
    if (selection.tenant() != null) {
      if (from.shards().shards().size() > 1 && id.isRevert()) {
        throw Problem.failure(
                Reason.NotRevertible,
                "The tenant went to several shards, and a revert can take it back from only one.")
            .nothingChanged()
            .withRemedy("Move it back with a new ShardMove that names its shard in from.shards.");
      }
      if (from.shards().shards().size() > 1) {
        throw TenantFilterBuilder.invalid("A tenant is moved from one shard.")
            .withRemedy("Name it in from.shards.");
      }
      if (!selection.renames().isEmpty()) {
        throw TenantFilterBuilder.invalid("A tenant's tables keep their names.")
            .withRemedy("Remove tables.rename.");
      }
    } else if (!sourceRanges.equals(to.shards().ranges())) {
      throw Problem.failure(
              Reason.InvalidKeyRanges,
              "The source shards cover %s and the target shards %s."
                  .formatted(sourceRanges, to.shards().ranges()))
          .withRemedy("Choose shards that cover the same ranges.");
    } else if (!sourceRanges.equals(List.of(KeyRange.ALL)) && !selection.renames().isEmpty()) {
      throw Problem.failure(
              Reason.UnsupportedTable,
              "A table would have one name on some shards and another on the rest.")
          .withRemedy("Move all shards, or remove tables.rename.");
    } else if (!sourceRanges.equals(List.of(KeyRange.ALL))
        && !from.shards().sharding().equals(to.shards().sharding())) {
      throw Problem.failure(
              Reason.InvalidShardingColumn,
              "The two Keyspaces shard differently, so rows would leave the chosen ranges.")
          .withRemedy("Move all shards, or make their sharding the same.");
    }
  }

  /**
   * Reads only the first target's ledger, because the sources of a finished move are often shut
   * down.
   */
  @Override
  public boolean isKnownComplete() {
    try (LedgerReader coordinator = LedgerReader.open(to.shards().shards().get(0).endpoint())) {
      return coordinator
              .completed(id)
              .filter(
                  entry ->
                      CutoverState.of(new LedgerRow(coordinator.database(), id), entry).decision()
                          != null)
              .isPresent()
          && coordinator.withSameName(id).stream()
              .noneMatch(row -> row.work().equals(id.revertId()));
    }
  }

  @Override
  public Optional<Job> revertJob() {
    return mode != Mode.Move || id.isRevert()
        ? Optional.empty()
        : Optional.of(new MoveJob(id.revertId(), to, from, selection, mode, routing.reversed()));
  }

  @Override
  public boolean mayReplaceCheckpointOf(String work) {
    return work.equals(id.revertId().id());
  }

  @Override
  public String completionMessage() {
    return switch (mode) {
      case Move ->
          id.isRevert()
              ? "The rows are back, with every write made since."
              : "The cutover is complete.";
      case Clone -> "The clone is complete, and the source is still in service.";
      case Verify -> "The copies are equal.";
    };
  }

  @Override
  public JobSteps stepsOn(List<OwnedDatabase> databases, Supplier<Controls> controls) {
    int sources = from.shards().shards().size();
    ResolvedMove move =
        new ResolvedMove(
            from.shards(),
            to.shards(),
            selection,
            mode,
            to.keyspace(),
            null,
            id.isRevert() ? id.originalId().id() : "",
            Map.of(),
            "");
    return mode == Mode.Verify
        ? new ComparisonSteps(
            databases.subList(0, sources), databases.subList(sources, databases.size()), move)
        : new MoveSteps(
            moveShards(from, databases),
            moveShards(to, databases),
            move,
            this::findFurtherDatabases,
            routing,
            controls);
  }

  /** One side's shards, and then the further databases on its server. */
  private List<MoveShard> moveShards(KeyspaceShards side, List<OwnedDatabase> databases) {
    List<MoveShard> shards = new ArrayList<>();
    for (Shard shard : side.shards().shards()) {
      shards.add(
          new MoveShard(
              shard.name(), databases.get(endpoints().indexOf(shard.endpoint())), selection));
    }
    Shard first = side.shards().shards().get(0);
    databases.stream()
        .filter(OwnedDatabase::isFurther)
        .filter(further -> further.endpoint().address().equals(first.endpoint().address()))
        .forEach(further -> shards.add(new MoveShard(first.name(), further, selection)));
    return shards;
  }
}
