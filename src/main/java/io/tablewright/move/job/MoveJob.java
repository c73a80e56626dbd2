package io.tablewright.move.job;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.Mode;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.TenantFilterBuilder;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A move, a clone or a comparison between the chosen shards of two keyspaces. */
public final class MoveJob implements Job {
  /** Some or all shards of a keyspace, and its name. */
  public record End(String keyspace, Topology shards) {}

  private final WorkId id;
  private final End from;
  private final End to;
  private final MoveSelection cargo;
  private final Mode mode;
  private final Routing routing;

  private MoveJob(WorkId id, End from, End to, MoveSelection cargo, Mode mode, Routing routing) {
    this.id = id;
    this.from = from;
    this.to = to;
    this.cargo = cargo;
    this.mode = mode;
    this.routing = routing;
  }

  /** A move of everything. */
  public MoveJob(String namespace, String name, Topology from, Topology to, Routing routing) {
    this(
        namespace,
        name,
        new End("the source", from),
        new End("the target", to),
        MoveSelection.ALL,
        Mode.Move,
        routing);
  }

  public MoveJob(
      String namespace,
      String name,
      End from,
      End to,
      MoveSelection cargo,
      Mode mode,
      Routing routing) {
    this(
        new WorkId("ShardMove", namespace, name, changeDigest(from, to, cargo, mode)),
        from,
        to,
        cargo,
        mode,
        routing);
  }

  /** Hosts are no part of it, since a failover may change them. */
  private static String changeDigest(End from, End to, MoveSelection cargo, Mode mode) {
    return Digests.of(
        Stream.of(
                Stream.of(from, to)
                    .map(
                        end ->
                            Sql.list(
                                end.shards().shards(),
                                shard ->
                                    shard.range().identity() + " " + shard.endpoint().database())),
                Stream.of(mode.identity()),
                cargo.identity().stream())
            .flatMap(some -> some)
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
  public void requireFit() {
    List<KeyRange> given = from.shards().ranges();
    if (cargo.tenant() != null) {
      if (from.shards().shards().size() > 1 && id.isReversal()) {
        throw Problem.failure(
            Reason.NotRevertible,
            "The tenant went to several shards, and is taken back only from one. Nothing was"
                + " changed. Move it back with a new ShardMove that names its shard in"
                + " from.shards.");
      }
      if (from.shards().shards().size() > 1) {
        throw TenantFilterBuilder.invalid(
            "A tenant is moved from one shard. Name it in from.shards.");
      }
      if (!cargo.renames().isEmpty()) {
        throw TenantFilterBuilder.invalid(
            "A tenant's tables keep their names. Remove tables.rename.");
      }
    } else if (!given.equals(to.shards().ranges())) {
      throw Problem.failure(
          Reason.InvalidKeyRanges,
          "The source shards cover %s and the target shards %s. Choose shards that cover the same ranges."
              .formatted(given, to.shards().ranges()));
    } else if (!given.equals(List.of(KeyRange.ALL)) && !cargo.renames().isEmpty()) {
      throw Problem.failure(
          Reason.UnsupportedTable,
          "A table would have one name on some shards and another on the rest. Move all shards, or"
              + " remove tables.rename.");
    } else if (!given.equals(List.of(KeyRange.ALL))
        && !from.shards().sharding().equals(to.shards().sharding())) {
      throw Problem.failure(
          Reason.InvalidShardingColumn,
          "The two Keyspaces shard differently, so rows would leave the chosen ranges. Move all"
              + " shards, or make their sharding the same.");
    }
  }

  /** The sources of a finished move are often taken away. */
  @Override
  public boolean isKnownComplete() {
    try (LedgerReader decider = LedgerReader.open(to.shards().shards().get(0).endpoint())) {
      return decider
              .completed(id)
              .filter(
                  entry ->
                      CutoverState.of(new LedgerRow(decider.database(), id), entry).decision()
                          != null)
              .isPresent()
          && decider.namesakes(id).stream().noneMatch(row -> row.work().equals(id.reversal()));
    }
  }

  @Override
  public Optional<Job> reversal() {
    return mode != Mode.Move || id.isReversal()
        ? Optional.empty()
        : Optional.of(new MoveJob(id.reversal(), to, from, cargo, mode, routing.reversed()));
  }

  @Override
  public boolean mayFollow(String work) {
    return work.equals(id.reversal().id());
  }

  @Override
  public String outcome() {
    return switch (mode) {
      case Move ->
          id.isReversal()
              ? "The rows are back, with every write made since."
              : "The cutover is complete.";
      case Clone -> "The clone is complete, and the source is still in service.";
      case Verify -> "The copies are equal.";
    };
  }

  @Override
  public JobSteps on(List<OwnedDatabase> databases, Supplier<Controls> controls) {
    int sources = from.shards().shards().size();
    ResolvedMove course =
        new ResolvedMove(
            from.shards(),
            to.shards(),
            cargo,
            mode,
            to.keyspace(),
            null,
            id.isReversal() ? id.reversed().id() : "");
    return mode == Mode.Verify
        ? new ComparisonSteps(
            databases.subList(0, sources), databases.subList(sources, databases.size()), course)
        : new MoveSteps(
            moveShards(from, databases.subList(0, sources)),
            moveShards(to, databases.subList(sources, databases.size())),
            course,
            routing,
            controls);
  }

  private List<MoveShard> moveShards(End end, List<OwnedDatabase> databases) {
    return IntStream.range(0, databases.size())
        .mapToObj(i -> new MoveShard(end.shards().shards().get(i).name(), databases.get(i), cargo))
        .toList();
  }
}
