package io.tablewright.migration.job;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.copy.TableCopies;
import io.tablewright.migration.cutover.ShadowCutover;
import io.tablewright.migration.cutover.ShardCutover;
import io.tablewright.migration.job.ShardMigration.State;
import io.tablewright.migration.plan.StatementResolver;
import io.tablewright.migration.request.MigrationIntent;
import io.tablewright.mysql.connection.BinlogBookmark;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Session;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.plan.Plan;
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

/** A migration on all shards. None is cut over before all are ready, and after one, all are. */
record MigrationSteps(
    List<ShardMigration> shards,
    MigrationIntent intent,
    Strategy strategy,
    Supplier<Controls> controls)
    implements JobSteps {
  @Override
  public boolean recover(StallListener stall) {
    // A shard that is in the middle of its swap must not wait for another that is in trouble.
    TaskScope.inParallel(shards, shard -> shard.recover(stall));
    if (shards.stream().anyMatch(ShardMigration::isPending)) {
      return false;
    }
    TaskScope.inParallel(shards, ShardMigration::complete);
    return true;
  }

  /** A shard that joined after the end, or a statement that someone ran by hand, is no cutover. */
  @Override
  public boolean isIrrevocable() {
    return any(State.SWAPPED)
        || ((any(State.BEGUN) || any(State.COMPLETED))
            && shards.stream()
                .filter(ShardMigration::isPending)
                .allMatch(shard -> shard.state() != State.UNPLANNED && shard.journal().cutoverAttempted()));
  }

  @Override
  public boolean mayBeLeftUnfinished() {
    return !any(State.SWAPPED) && !any(State.COMPLETED);
  }

  private boolean any(State state) {
    return shards.stream().anyMatch(shard -> shard.state() == state);
  }

  private List<ShardMigration> those(State state) {
    return shards.stream().filter(shard -> shard.state() == state).toList();
  }

  @Override
  public Optional<PreparedTransfer> prepare(Consumer<Plan> consent) {
    // Earlier releases accepted down migrations. Work that is partly in effect must still finish.
    if (!isIrrevocable()) {
      shards.forEach(shard -> intent.refuseDownMigrations(shard.database().server()));
    }
    if (!isIrrevocable()
        && !controls.get().retention().retain().isZero()
        && those(State.PLANNED).stream().anyMatch(shard -> shard.journal().revertPlan().onlyForLackOfRetention())) {
      discard();
    }
    List<ShardMigration> unplanned = those(State.UNPLANNED);
    // One after another, so that two pieces of work claim their tables in the same order.
    Map<ShardMigration, StatementResolver.Result> briefs = new LinkedHashMap<>();
    unplanned.forEach(shard -> briefs.put(shard, shard.resolveStatements(intent, strategy)));
    if (intent instanceof MigrationIntent.Statements) {
      ShardSchemaCheck.require(briefs);
    }
    TaskScope.inParallel(unplanned, shard -> shard.plan(requireNonNull(briefs.get(shard))));
    Map<String, Plan> plans = new LinkedHashMap<>();
    shards.forEach(shard -> plans.put(shard.name(), shard.journal().plan()));
    consent.accept(Plan.merge(plans));
    unplanned.forEach(this::requireNoLossUnasked);
    TaskScope.inParallel(
        unplanned, shard -> shard.storePlan(requireNonNull(briefs.get(shard)).brief().revertedJournal()));
    List<ShardMigration> pending = shards.stream().filter(ShardMigration::isPending).toList();
    return pending.isEmpty() ? Optional.empty() : Optional.of(prepared(pending));
  }

  /**
   * A cutover that has begun is finished unasked, but a shard that joined since was no part of it.
   */
  private void requireNoLossUnasked(ShardMigration newcomer) {
    List<String> unsafe = newcomer.journal().plan().unsafe();
    if (isIrrevocable()
        && !unsafe.isEmpty()
        && !controls.get().approval().allowUnsafe()
        && !controls.get().lifecycle().revert()) {
      throw Problem.stall(
          Reason.KeyspaceChanged,
          "Shard %s has joined in the middle of the cutover. %s Set allowUnsafe to true to go on, or take the shard out again."
              .formatted(newcomer.name(), unsafe.get(0)));
    }
  }

  private PreparedTransfer prepared(List<ShardMigration> pending) {
    Map<ShardMigration, TableCopies> copies = new LinkedHashMap<>();
    Map<OwnedDatabase, Supplier<ShardCutover>> switches = new LinkedHashMap<>();
    Map<OwnedDatabase, List<TableWatch>> watches = new HashMap<>();
    Map<OwnedDatabase, BinlogPosition> since = new HashMap<>();
    for (ShardMigration shard : pending) {
      TableCopies own = shard.copies();
      copies.put(shard, own);
      switches.put(shard.database(), () -> shard.prepareCutover(own));
      BinlogBookmark bookmark = shard.journal().streamStart();
      if (bookmark != null) {
        bookmark
            .positionOn(shard.database().server())
            .ifPresent(position -> since.put(shard.database(), position));
      }
    }
    // Table by table and not shard by shard, so that every shard has work from the start.
    List<TableTransfer> tables = new ArrayList<>();
    List<TargetTable> targets = new ArrayList<>();
    for (int place = 0;
        place < copies.values().stream().mapToInt(own -> own.all().size()).max().orElse(0);
        place++) {
      for (Map.Entry<ShardMigration, TableCopies> shard : copies.entrySet()) {
        if (place < shard.getValue().all().size()) {
          TableCopies.TableCopy one = shard.getValue().all().get(place);
          OwnedDatabase database = shard.getKey().database();
          watches
              .computeIfAbsent(database, _database -> new ArrayList<>())
              .addAll(one.foreignKeys().watches(tables.size(), database.server()));
          targets.add(shard.getValue().targetTable(one, tables.size()));
          tables.add(one.transfer());
        }
      }
    }
    return new PreparedTransfer(
        List.copyOf(switches.keySet()),
        tables,
        targets,
        watches,
        Map.of(),
        since,
        () ->
            copies.forEach(
                (shard, own) -> {
                  try (Session session = shard.database().session()) {
                    shard.requireDefinitions(session);
                  }
                  own.relatedTables().requireUnchanged();
                }),
        new ShadowCutover(switches, controls));
  }

  @Override
  public List<ShardState> shardStates() {
    return shards.stream()
        .map(shard -> new ShardState(shard.name(), shard.database(), !shard.isPending()))
        .toList();
  }

  @Override
  public void discard() {
    TaskScope.inParallel(
        shards.stream().filter(shard -> shard.state() != State.COMPLETED).toList(),
        ShardMigration::discard);
  }
}
