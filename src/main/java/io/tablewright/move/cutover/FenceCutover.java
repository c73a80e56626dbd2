package io.tablewright.move.cutover;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.journal.MoveJournal;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.ReferenceTables;
import io.tablewright.move.preflight.TargetDependencies;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.cutover.DdlTimer;
import io.tablewright.transfer.job.Cutover;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.throttle.Replicas;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The cutover of a move or a clone, from the fence to the published routing. */
public record FenceCutover(
    List<MoveShard> sources,
    List<MoveShard> targets,
    ReferenceTables references,
    TargetDependencies dependencies,
    Routing routing,
    TrafficSwitch trafficSwitch,
    Supplier<Controls> controls)
    implements Cutover {
  /** To commit the fence, record and witness the decision, open the targets and publish. */
  private static final int COMMIT_ROUND_TRIPS = 12;

  /** To publish the routing or to take the fence down, after a wait for replicas. */
  private static final Duration RESERVE_AFTER_REPLICAS = Duration.ofMillis(400);

  @Override
  public Switch ready() {
    routing.check();
    references.requireEqual();
    dependencies.checkPrepared();
    // Twice, so that the second round shows which counters keep moving.
    Map<String, BigInteger> before = raiseAutoIncrements();
    Map<String, BigInteger> after = raiseAutoIncrements();
    return new Attempt(
        (int)
            after.entrySet().stream()
                .filter(counter -> !counter.getValue().equals(before.get(counter.getKey())))
                .count());
  }

  /**
   * Raises the targets' auto-increment counters, so that few are left to raise while writers wait.
   */
  private Map<String, BigInteger> raiseAutoIncrements() {
    Map<String, BigInteger> counters =
        new CutoverDecision(sources, targets).highestAutoIncrements();
    if (!counters.isEmpty()) {
      TaskScope.inParallel(
          targets,
          target -> {
            try (Session session = target.database().ddlSession()) {
              new TargetActivation(target).raiseAutoIncrements(session, counters);
            }
          });
    }
    return counters;
  }

  private MoveShard shardOf(OwnedDatabase source) {
    return sources.stream()
        .filter(site -> site.database().equals(source))
        .findFirst()
        .orElseThrow();
  }

  private final class Attempt implements Switch {
    private final Fence.Kind kind = new Fence(sources.get(0)).kind();
    private final HookCalls hookCalls = new HookCalls(targets.get(0), routing.hooks());
    private final Map<OwnedDatabase, List<FenceTable.Post>> fenceRows =
        sources.stream()
            .collect(
                toMap(
                    MoveShard::database,
                    source -> kind == Fence.Kind.TRIGGERS ? new Fence(source).rows() : List.of()));
    private final Map<String, JobResult.Position> positions = new ConcurrentHashMap<>();

    /** Opened before the lock, because connecting takes about ten round trips. */
    private final Map<MoveShard, Session> targetSessions = new ConcurrentHashMap<>();

    private final int changingCounters;

    /** What the wait for replicas must leave of maxStall. */
    private Duration timeAfterFence = Duration.ZERO;

    Attempt(int movingCounters) {
      this.changingCounters = movingCounters;
    }

    @Override
    public boolean canLeaveWritesRefused() {
      return kind != Fence.Kind.NONE;
    }

    /**
     * A failover must lose neither the fence nor the last rows, so replicas must get them in time.
     */
    @Override
    public Optional<String> announce() {
      Optional<String> refusal =
          laggingReplica(controls.get().cutover().maxStall().dividedBy(4))
              .map(
                  replica -> "replica " + replica + " is too far behind to get the cutover in time")
              .or(hookCalls::beforeFence);
      if (refusal.isEmpty()) {
        prepareForStall();
      }
      return refusal;
    }

    private void prepareForStall() {
      TaskScope.inParallel(
          targets, target -> targetSessions.put(target, target.database().briefDdlSession()));
      Map<String, BigInteger> counters =
          new CutoverDecision(sources, targets).highestAutoIncrements();
      TaskScope.inParallel(
          targets,
          target ->
              new TargetActivation(target)
                  .raiseAutoIncrements(requireNonNull(targetSessions.get(target)), counters));
      MoveShard decider = targets.get(0);
      decider.cutoverState(
          decider.stage(), decider.cutoverState().withStalledSince(Instant.now().toEpochMilli()));
    }

    @Override
    public void close() {
      targetSessions.values().forEach(Session::close);
    }

    private Optional<Endpoint> laggingReplica(Duration patience) {
      Queue<Endpoint> behind = new ConcurrentLinkedQueue<>();
      if (kind != Fence.Kind.NONE && controls.get().limits().maxReplicaLagMillis() > 0) {
        TaskScope.inParallel(
            Stream.concat(sources.stream(), targets.stream()).toList(),
            site -> behind.addAll(Replicas.lacking(site.database(), patience)));
      }
      return behind.stream().findFirst();
    }

    @Override
    public void aborted() {
      hookCalls.afterAbort();
    }

    @Override
    public List<TableName> tables(OwnedDatabase source) {
      return kind == Fence.Kind.TRIGGERS
          ? List.of()
          : new Fence(shardOf(source)).tables().stream().map(source::table).toList();
    }

    /** Until it is committed, the update of the fence's rows is a lock. */
    @Override
    public void lock(OwnedDatabase source, LockingSession session) {
      if (kind == Fence.Kind.TRIGGERS) {
        session.execute(
            "SET autocommit = 0; "
                + new FenceTable(source.name())
                    .setting(requireNonNull(fenceRows.get(source)), true));
      } else if (!tables(source).isEmpty()) {
        session.lock(tables(source));
      }
    }

    @Override
    public Duration commitTime(Duration roundTrip) {
      if (kind == Fence.Kind.NONE) {
        return roundTrip;
      }
      timeAfterFence =
          Collections.max(
                  targets.stream().map(target -> activationTime(target, roundTrip)).toList())
              .plus(DdlTimer.STATEMENT_TIME.multipliedBy(changingCounters))
              .plus(roundTrip.multipliedBy(COMMIT_ROUND_TRIPS));
      return Collections.max(sources.stream().map(this::fenceTime).toList()).plus(timeAfterFence);
    }

    private Duration fenceTime(MoveShard source) {
      List<TableName> renamed = tables(source.database());
      return DdlTimer.STATEMENT_TIME
          .multipliedBy(renamed.size())
          .plus(source.ddlTimer().partitionTime(renamed));
    }

    /** A trigger with a simple body needs a round trip of its own. Only a revert renames tables. */
    private Duration activationTime(MoveShard target, Duration roundTrip) {
      List<MoveJournal.TargetTablePlan> arrivals = target.journal().targetTables();
      List<TableName> renamed =
          arrivals.stream()
              .filter(arrival -> !arrival.nameDuringCopy().equals(arrival.finalName()))
              .map(arrival -> target.database().table(arrival.nameDuringCopy()))
              .toList();
      int triggers = arrivals.stream().mapToInt(arrival -> arrival.triggers().size()).sum();
      return DdlTimer.STATEMENT_TIME
          .multipliedBy(triggers + renamed.size() + target.journal().foreignKeysToRestore().size())
          .plus(roundTrip.multipliedBy(triggers))
          .plus(target.ddlTimer().partitionTime(renamed));
    }

    @Override
    public Optional<String> obstacle(TransferSessions locked) {
      return references
          .firstUnequalTable(locked)
          .map(table -> "the sources differed in reference table " + table);
    }

    @Override
    public StatementBatch commit(OwnedDatabase source, LockingSession session) {
      MoveShard site = shardOf(source);
      return switch (kind) {
        case RENAME ->
            new StatementBatch().add(new Fence(site).renameAwayStatement(new Fence(site).tables()));
        case TRIGGERS -> new StatementBatch().add("COMMIT");
        case NONE ->
            new StatementBatch()
                .ask(
                    BinlogPosition.question(source.server().version()),
                    row ->
                        positions.put(
                            site.shardName(),
                            new JobResult.Position(
                                site.shardName(),
                                row.text(0),
                                row.number(1),
                                row.text(4).replace("\n", ""))));
      };
    }

    @Override
    public void committed(StallListener stall, Duration timeLeft) {
      MoveShard decider = targets.get(0);
      if (kind != Fence.Kind.NONE) {
        stall.writesRefused(
            decider.database(), Instant.ofEpochMilli(decider.cutoverState().stalledSince()));
      }
      laggingReplica(timeLeft.minus(timeAfterFence).minus(RESERVE_AFTER_REPLICAS))
          .ifPresent(
              replica -> {
                TaskScope.inParallel(sources, source -> new Fence(source).ensureState(false));
                stall.writesAccepted(decider.database());
                throw Problem.waiting(
                    Reason.ServerError,
                    "Replica %s did not get the cutover in time, so the fence is taken down again."
                        .formatted(replica));
              });
      new CutoverDecision(sources, targets).record(List.copyOf(new TreeMap<>(positions).values()));
      trafficSwitch.run(target -> requireNonNull(targetSessions.get(target)), stall);
    }
  }
}
