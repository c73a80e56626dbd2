package io.tablewright.move.cutover;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toMap;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.fence.Fence;
import io.tablewright.move.journal.FenceKind;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.ReferenceTables;
import io.tablewright.move.objects.MovedDatabase;
import io.tablewright.move.preflight.TargetDependencyCheck;
import io.tablewright.move.programs.EventSwitch;
import io.tablewright.move.programs.MovedPrograms;
import io.tablewright.move.programs.TargetPrograms;
import io.tablewright.move.request.Routing;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.cutover.DdlTimer;
import io.tablewright.transfer.hook.HookCalls;
import io.tablewright.transfer.job.Cutover;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.replica.ReplicaCatchUp;
import io.tablewright.transfer.rows.TransferSessions;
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
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The cutover of a move or a clone. {@code CutoverAttempts} drives steps 1 to 9 through this class.
 * The coordinator is the first target.
 *
 * <ol>
 *   <li>Check the routing, the reference tables and the targets' dependencies, bring the targets'
 *       stored programs up to date, and raise the targets' auto-increment counters ({@link
 *       #prepareAttempt}).
 *   <li>Check that the replicas keep up, call the beforeFence hook, and open the targets'
 *       connections ({@code announce}).
 *   <li>Lock every source: with LOCK TABLES, or for a fence by triggers with an uncommitted update
 *       of the fence's rows ({@code lock}). One transaction has the rows of all further databases.
 *   <li>Drain: the pipeline syncs and verifies the last changed keys. The reference tables are
 *       compared once more, and the targets' tables are locked against readers ({@code obstacle}).
 *   <li>Put the fence up on every source, with RENAME TABLE or COMMIT, and unlock ({@code commit}).
 *       A clone only reads the binlog position.
 *   <li>Wait for the replicas to get the fence and the last rows, then record the decision in the
 *       coordinator's ledger ({@code committed}). If a replica is late, take the fences down
 *       instead.
 *   <li>Record in all other ledgers that there is a decision ({@link TrafficSwitch}).
 *   <li>Open the targets ({@link TargetActivation}).
 *   <li>Publish the routing, which ends the stall, and disable the sources' events.
 *   <li>Call the afterSwitch hook, enable the targets' events, disconnect the application from the
 *       sources, retain the sources' tables and complete the ledgers ({@code MoveRecovery}, which
 *       runs after every cutover).
 * </ol>
 *
 * <p>No write is lost, because the sources accept none from step 3 on, and step 4 makes the targets
 * equal to them. No row is writable in two places, because every fence is up before a target is
 * opened, and a fence outlives its connection.
 *
 * <p>After a crash, {@code MoveRecovery} continues from what the databases hold:
 *
 * <ul>
 *   <li>In steps 1 to 4, no fence is up, and the locks end with their connections. Recovery calls
 *       the afterAbort hook if an attempt was announced, and the move tries again.
 *   <li>In step 5, or in step 6 before the decision, some or all fences are up and refuse writes.
 *       No target has been opened, so recovery takes the fences down, and goes on as above.
 *   <li>After the decision, the application may already have written to a target, so recovery only
 *       goes forward. It repeats steps 7 to 10, each of which is idempotent.
 *   <li>If a failover loses a fence or the decision, recovery restores it from the other ledgers.
 *       That is why step 7 comes before step 8.
 * </ul>
 */
public record MoveCutover(
    List<MoveShard> sources,
    List<MoveShard> targets,
    List<MovedDatabase> databases,
    Routing routing,
    TrafficSwitch trafficSwitch,
    Supplier<Controls> controls)
    implements Cutover {
  private static final Logger LOG = LoggerFactory.getLogger(MoveCutover.class);

  /**
   * The round trips needed to commit the fence, record the decision in every ledger, open the
   * targets and publish the routing.
   */
  private static final int COMMIT_ROUND_TRIPS = 12;

  /**
   * The part of maxStall that the wait for replicas leaves for publishing the routing, or for
   * taking the fence down.
   */
  private static final Duration RESERVE_AFTER_REPLICAS = Duration.ofMillis(400);

  @Override
  public PreparedCutover prepareAttempt() {
    routing.check();
    new ClientDisconnector(sources, routing.disconnection()).check();
    references().requireEqual();
    for (MovedDatabase database : databases) {
      MovedPrograms programs = database.objects().programs();
      programs.refresh();
      MoveShard.inParallel(
          database.targets(), target -> new TargetPrograms(target, database.move()).sync(programs));
      new EventSwitch(database.sources(), database.targets())
          .checkDefiners(programs.switchedEvents());
    }
    new TargetDependencyCheck(databases).checkPrepared();
    // Raised twice, to count the counters that keep changing. Each of those needs a statement
    // during the stall.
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
      MoveShard.forEachRunningDdl(
          targets,
          target -> {
            try (Session session = target.database().shortLockWaitDdlSession()) {
              new TargetActivation(target).raiseAutoIncrements(session, counters);
            } catch (SqlError e) {
              // TargetSessions tries again, and reports a reader that is still in the way.
              if (!e.isLockConflict()) {
                throw e;
              }
            }
          });
    }
    return counters;
  }

  private ReferenceTables references() {
    return new ReferenceTables(
        MoveShard.databases(databases.get(0).sources()), databases.get(0).layout());
  }

  private MoveShard shardOf(OwnedDatabase source) {
    return sources.stream()
        .filter(shard -> shard.database().equals(source))
        .findFirst()
        .orElseThrow();
  }

  /** One cutover attempt, from step 2 to step 9. */
  private final class Attempt implements PreparedCutover {
    private final FenceKind kind = new Fence(sources.get(0)).kind();
    private final HookCalls hookCalls = new HookCalls(targets.get(0), routing.hooks());
    private final Map<OwnedDatabase, List<FenceTable.FenceRow>> fenceRows =
        sources.stream()
            .collect(
                toMap(
                    MoveShard::database,
                    source -> kind == FenceKind.TRIGGERS ? new Fence(source).rows() : List.of()));
    private final Map<String, JobResult.Position> positions = new ConcurrentHashMap<>();

    private final TargetSessions targetSessions = new TargetSessions(targets);

    private final int changingCounters;

    /**
     * The estimated time for the steps after the fence, which the wait for replicas must leave of
     * maxStall.
     */
    private Duration timeAfterFence = Duration.ZERO;

    Attempt(int changingCounters) {
      this.changingCounters = changingCounters;
    }

    @Override
    public boolean canLeaveWritesRefused() {
      return kind != FenceKind.NONE;
    }

    /**
     * Refuses the attempt if a replica lags, because a failover must lose neither the fence nor the
     * last rows, or if the beforeFence hook fails.
     */
    @Override
    public Optional<String> announce() {
      return laggingReplica(controls.get().cutover().maxStall().dividedBy(4))
          .map(replica -> "replica " + replica + " is too far behind to get the cutover in time")
          .or(hookCalls::beforeFence)
          .or(this::prepareForStall);
    }

    private Optional<String> prepareForStall() {
      Optional<String> obstacle =
          targetSessions.open(new CutoverDecision(sources, targets).highestAutoIncrements());
      MoveShard coordinator = targets.get(0);
      coordinator.recordCutoverState(
          coordinator.stage(),
          coordinator.cutoverState().withStalledSince(Instant.now().toEpochMilli()));
      return obstacle;
    }

    @Override
    public void close() {
      targetSessions.close();
    }

    /** A replica of any source or target that does not catch up within the timeout. */
    private Optional<Endpoint> laggingReplica(Duration timeout) {
      Queue<Endpoint> behind = new ConcurrentLinkedQueue<>();
      if (kind != FenceKind.NONE && controls.get().limits().maxReplicaLagMillis() > 0) {
        MoveShard.inParallel(
            Stream.concat(sources.stream(), targets.stream()).toList(),
            shard -> behind.addAll(ReplicaCatchUp.notCaughtUp(shard.database(), timeout)));
      }
      return behind.stream().findFirst();
    }

    @Override
    public void aborted() {
      targetSessions.close();
      hookCalls.afterAbort();
    }

    @Override
    public List<TableName> tables(OwnedDatabase source) {
      return kind == FenceKind.TRIGGERS
          ? List.of()
          : new Fence(shardOf(source)).tables().stream().map(source::table).toList();
    }

    /**
     * For a fence by triggers, the uncommitted update of its rows is the lock: the triggers read
     * those rows FOR SHARE, so writers wait. The connection of the Keyspace's database updates the
     * further databases' rows too, after its own; see {@code FenceTriggers#install}.
     */
    @Override
    public void lock(OwnedDatabase source, LockingSession session) {
      if (kind == FenceKind.TRIGGERS) {
        if (!shardOf(source).isFurther()) {
          session.execute(
              Stream.concat(
                      Stream.of(shardOf(source)), sources.stream().filter(MoveShard::isFurther))
                  .map(MoveShard::database)
                  .map(
                      each ->
                          new FenceTable(each.name())
                              .updateStatements(requireNonNull(fenceRows.get(each)), true))
                  .filter(statements -> !statements.isEmpty())
                  .collect(joining("; ", "SET autocommit = 0; ", "")));
        }
      } else if (!tables(source).isEmpty()) {
        session.lock(tables(source));
      }
    }

    @Override
    public Duration commitTime(Duration roundTrip) {
      if (kind == FenceKind.NONE) {
        return roundTrip;
      }
      timeAfterFence =
          targetSessions
              .activationTime(roundTrip)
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

    @Override
    public Optional<String> obstacle(TransferSessions locked) {
      return references()
          .firstUnequalTable(locked)
          .map(table -> "the sources differed in reference table " + table)
          .or(
              () ->
                  databases.stream()
                          .anyMatch(database -> database.objects().programs().haveChanged())
                      ? Optional.of("a stored program has just changed on the source")
                      : Optional.empty())
          .or(
              () ->
                  targetSessions.lock(
                      controls.get().cutover().maxStall(),
                      !new Fence(sources.get(0)).isForTenant()));
    }

    @Override
    public StatementBatch commit(OwnedDatabase source, LockingSession session) {
      MoveShard shard = shardOf(source);
      return switch (kind) {
        case RENAME ->
            new StatementBatch()
                .add(new Fence(shard).renameAwayStatement(new Fence(shard).tables()));
        case TRIGGERS -> new StatementBatch().add("COMMIT");
        case NONE ->
            new StatementBatch()
                .addQuery(
                    BinlogPosition.statusStatement(source.server().version()),
                    row ->
                        positions.put(
                            shard.shardName(),
                            new JobResult.Position(
                                shard.shardName(),
                                row.text(0),
                                row.number(1),
                                row.text(4).replace("\n", ""))));
      };
    }

    @Override
    public void committed(StallListener stall, Duration timeLeft) {
      MoveShard coordinator = targets.get(0);
      if (kind != FenceKind.NONE) {
        stall.writesRefused(
            coordinator.database(),
            Instant.ofEpochMilli(coordinator.cutoverState().stalledSince()));
        sources.forEach(
            source ->
                source.withLogContext(
                    () -> LOG.info("Put up the fence on {} ({})", source.database(), kind)));
      }
      laggingReplica(timeLeft.minus(timeAfterFence).minus(RESERVE_AFTER_REPLICAS))
          .ifPresent(
              replica -> {
                LOG.info(
                    "Replica {} did not get the cutover in time; taking the fences down", replica);
                MoveShard.inParallel(sources, source -> new Fence(source).ensureState(false));
                stall.writesAccepted(coordinator.database());
                throw Problem.waiting(
                    Reason.ServerError,
                    "Replica %s did not get the cutover in time, so the fence is taken down again."
                        .formatted(replica));
              });
      new CutoverDecision(sources, targets).record(List.copyOf(new TreeMap<>(positions).values()));
      trafficSwitch.run(targetSessions::sessionOf, stall);
    }
  }
}
