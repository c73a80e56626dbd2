package io.tablewright.migration.job;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.copy.TableCopies;
import io.tablewright.migration.cutover.MigrationCutover;
import io.tablewright.migration.cutover.ShardCutover;
import io.tablewright.migration.job.ShardMigration.State;
import io.tablewright.migration.plan.StatementResolver;
import io.tablewright.migration.preflight.Preflight;
import io.tablewright.migration.request.MigrationIntent;
import io.tablewright.mysql.connection.BinlogBookmark;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Session;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.hook.HookCalls;
import io.tablewright.transfer.hook.Hooks;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.CostEstimator;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.replica.ReplicaChecks;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TargetTable;
import io.tablewright.transfer.watch.TableWatch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Coordinates a migration across its shards. No shard cuts over before all are ready, and once one
 * has cut over, the rest must follow.
 *
 * <ol>
 *   <li>{@link #recover} reads each shard's state and ends any interrupted swap. When no shard is
 *       pending, it records the migration as completed.
 *   <li>{@link #prepare} resolves the statements, checks that the shards are alike, and plans each
 *       shard that has no journal. It stores the journals only after the merged plan is approved,
 *       and returns the tables to transfer.
 *   <li>The transfer engine copies, verifies and cuts over, and the runner calls {@link #recover}
 *       again.
 * </ol>
 *
 * <p>Every step starts from the ledger and the server, so it can be repeated after a crash.
 */
record MigrationSteps(
    List<ShardMigration> shards,
    MigrationIntent intent,
    Strategy strategy,
    Hooks hooks,
    Supplier<Controls> controls)
    implements JobSteps {
  private static final Logger LOG = LoggerFactory.getLogger(MigrationSteps.class);

  @Override
  public boolean recover(StallListener stall) {
    // In parallel: a shard in the middle of its swap must not wait for a shard that is unreachable.
    inParallel(shards, shard -> shard.recover(stall));
    if (shards.stream().anyMatch(ShardMigration::isPending)) {
      // Once part of the change is in effect, the attempt stays open until the rest is.
      if (!isIrrevocable()) {
        reportOutcome(HookCalls::afterAbort);
      }
      return false;
    }
    // Before the ledgers say so, because nothing may look at a completed job again.
    reportOutcome(HookCalls::afterSwitch);
    inParallel(shards, ShardMigration::complete);
    return true;
  }

  /**
   * Asks every shard for an announced attempt, since the Keyspace may have been edited meanwhile.
   */
  private void reportOutcome(Consumer<HookCalls> outcome) {
    shards.stream()
        .filter(shard -> shard.state() != State.COMPLETED && shard.state() != State.UNPLANNED)
        .forEach(shard -> outcome.accept(hookCalls(shard, hooks)));
  }

  private static HookCalls hookCalls(ShardMigration shard, Hooks hooks) {
    return new HookCalls(new MigrationHookAttempt(shard.database()), hooks);
  }

  /**
   * True once part of the cutover is in effect. Two cases look like that but are not: a new shard
   * that joined after the migration completed, and a statement that someone ran by hand. In both,
   * some pending shard has never attempted a cutover.
   */
  @Override
  public boolean isIrrevocable() {
    return any(State.SWAPPED)
        || ((any(State.BEGUN) || any(State.COMPLETED))
            && shards.stream()
                .filter(ShardMigration::isPending)
                .allMatch(
                    shard ->
                        shard.state() != State.UNPLANNED && shard.journal().cutoverAttempted()));
  }

  @Override
  public boolean mayBeLeftUnfinished() {
    return !any(State.SWAPPED) && !any(State.COMPLETED);
  }

  private boolean any(State state) {
    return shards.stream().anyMatch(shard -> shard.state() == state);
  }

  private List<ShardMigration> shardsIn(State state) {
    return shards.stream().filter(shard -> shard.state() == state).toList();
  }

  @Override
  public Optional<PreparedTransfer> prepare(Consumer<Plan> approvalCheck) {
    // Earlier releases accepted down migrations. Work that is partly in effect must still finish.
    if (!isIrrevocable()) {
      shards.forEach(shard -> intent.refuseDownMigrations(shard.database().server()));
      hooks.check();
    }
    if (!isIrrevocable()
        && !controls.get().retention().retain().isZero()
        && shardsIn(State.PLANNED).stream()
            .anyMatch(shard -> shard.journal().revertPlan().onlyForLackOfRetention())) {
      LOG.info("Planning again: retain is no longer zero, and the stored plan retains no data");
      discard();
    }
    List<ShardMigration> unplanned = shardsIn(State.UNPLANNED);
    // One shard at a time, so that two migrations claim their tables in the same order.
    Map<ShardMigration, StatementResolver.Result> resolved = new LinkedHashMap<>();
    unplanned.forEach(
        shard ->
            resolved.put(
                shard, shard.call(migration -> migration.resolveStatements(intent, strategy))));
    if (intent instanceof MigrationIntent.Statements) {
      ShardSchemaCheck.require(resolved);
    }
    inParallel(unplanned, shard -> shard.plan(requireNonNull(resolved.get(shard))));
    Map<String, Plan> plans = new LinkedHashMap<>();
    shards.forEach(shard -> plans.put(shard.name(), shard.journal().plan()));
    approvalCheck.accept(
        (unplanned.isEmpty() || isIrrevocable() ? Plan.merge(plans) : estimated(Plan.merge(plans)))
            .withNotes(
                ReplicaChecks.warnings(shards.stream().map(ShardMigration::database).toList()))
            .withNotes(
                shards.stream()
                    .flatMap(
                        shard -> Preflight.warnings(shard.database(), shard.journal()).stream())
                    .toList()));
    unplanned.forEach(this::requireAllowUnsafeForNewShard);
    inParallel(
        unplanned,
        shard -> shard.storePlan(requireNonNull(resolved.get(shard)).request().revertedJournal()));
    List<ShardMigration> pending = shards.stream().filter(ShardMigration::isPending).toList();
    return pending.isEmpty() ? Optional.empty() : Optional.of(prepared(pending));
  }

  private Plan estimated(Plan plan) {
    List<ShardMigration> pending = shards.stream().filter(ShardMigration::isPending).toList();
    List<OwnedDatabase> databases = pending.stream().map(ShardMigration::database).toList();
    // The shards have the same tables, so one stands for all.
    List<CostEstimator.CopiedTable> tables =
        pending.stream()
            .filter(shard -> !shard.journal().copies().isEmpty())
            .limit(1)
            .flatMap(
                shard ->
                    shard.call(ShardMigration::copies).all().stream()
                        .map(
                            copy ->
                                new CostEstimator.CopiedTable(
                                    shard.database(),
                                    copy.mapping().source(),
                                    copy.mapping().target(),
                                    copy.transfer().needsStaging()
                                        ? CostEstimator.Method.CONVERTED_VALUES
                                        : CostEstimator.Method.SAME_VALUES)))
            .toList();
    return CostEstimator.addTo(plan, tables, databases, databases, controls.get());
  }

  /**
   * A shard that was added in the middle of the cutover still needs {@code allowUnsafe}, although
   * the cutover itself is finished without further approval.
   */
  private void requireAllowUnsafeForNewShard(ShardMigration newShard) {
    List<String> unsafe = newShard.journal().plan().unsafe();
    if (isIrrevocable()
        && !unsafe.isEmpty()
        && !controls.get().approval().allowUnsafe()
        && !controls.get().lifecycle().revert()) {
      throw Problem.needsAction(
              Reason.KeyspaceChanged,
              "Shard %s has joined in the middle of the cutover. %s"
                  .formatted(newShard.name(), unsafe.get(0)))
          .withRemedy("Set allowUnsafe to true to go on, or take the shard out again.");
    }
  }

  private PreparedTransfer prepared(List<ShardMigration> pending) {
    Map<ShardMigration, TableCopies> copies = new LinkedHashMap<>();
    Map<OwnedDatabase, Supplier<ShardCutover>> cutovers = new LinkedHashMap<>();
    Map<OwnedDatabase, List<TableWatch>> watches = new HashMap<>();
    Map<OwnedDatabase, BinlogPosition> streamStarts = new HashMap<>();
    for (ShardMigration shard : pending) {
      TableCopies shardCopies = shard.call(ShardMigration::copies);
      copies.put(shard, shardCopies);
      cutovers.put(
          shard.database(), () -> shard.call(migration -> migration.prepareCutover(shardCopies)));
      BinlogBookmark bookmark = shard.journal().streamStart();
      if (bookmark != null) {
        bookmark
            .positionOn(shard.database().server())
            .ifPresent(position -> streamStarts.put(shard.database(), position));
      }
    }
    // Interleave the shards' tables, so that the copy keeps every shard busy from the start.
    List<TableTransfer> tables = new ArrayList<>();
    List<TargetTable> targets = new ArrayList<>();
    for (int position = 0;
        position
            < copies.values().stream()
                .mapToInt(shardCopies -> shardCopies.all().size())
                .max()
                .orElse(0);
        position++) {
      for (Map.Entry<ShardMigration, TableCopies> shard : copies.entrySet()) {
        if (position < shard.getValue().all().size()) {
          TableCopies.TableCopy copy = shard.getValue().all().get(position);
          OwnedDatabase database = shard.getKey().database();
          watches
              .computeIfAbsent(database, _database -> new ArrayList<>())
              .addAll(copy.foreignKeys().watches(tables.size(), database.server()));
          targets.add(shard.getValue().targetTable(copy, tables.size()));
          tables.add(copy.transfer());
        }
      }
    }
    return new PreparedTransfer(
        List.copyOf(cutovers.keySet()),
        tables,
        targets,
        watches,
        Map.of(),
        streamStarts,
        () ->
            copies.forEach(
                (shard, shardCopies) -> {
                  try (Session session = shard.database().session()) {
                    shard.requireDefinitions(session);
                  }
                  shardCopies.relatedTables().requireUnchanged();
                }),
        new MigrationCutover(
            cutovers,
            // The rest of a cutover that is partly in effect belongs to the attempt that began it.
            hookCalls(pending.get(0), isIrrevocable() ? Hooks.NONE : hooks),
            controls));
  }

  @Override
  public List<ShardState> shardStates() {
    return shards.stream()
        .map(shard -> new ShardState(shard.name(), shard.database(), !shard.isPending()))
        .toList();
  }

  @Override
  public void discard() {
    reportOutcome(HookCalls::afterAbort);
    inParallel(
        shards.stream().filter(shard -> shard.state() != State.COMPLETED).toList(),
        ShardMigration::discard);
  }

  private static void inParallel(List<ShardMigration> shards, Consumer<ShardMigration> step) {
    TaskScope.inParallel(shards, shard -> shard.run(step));
  }
}
