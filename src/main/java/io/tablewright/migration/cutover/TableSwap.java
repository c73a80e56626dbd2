package io.tablewright.migration.cutover;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.journal.DefinitionFingerprint;
import io.tablewright.migration.journal.GuardSwitch;
import io.tablewright.migration.journal.GuardTrigger;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.journal.TriggerChange;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InPlaceDdl;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Trigger;
import io.tablewright.transfer.cutover.BackupLock;
import io.tablewright.transfer.job.StallListener;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Builds the statements that put a {@link SwapPlan} into effect on one shard, and recovers a swap
 * that was interrupted.
 *
 * <p>Each DDL statement commits by itself. So steps 1 to 5 are sent as one batch, which the server
 * finishes even if this process dies. A server crash, a KILL or a lock timeout can still end the
 * batch anywhere, and frees the cutover's lock. {@link #recover} then acts as each step says:
 *
 * <ol>
 *   <li>Run the in-place ALTER TABLE statements. After a crash, each table's fingerprint shows
 *       which have run, and the next attempt leaves those out.
 *   <li>If triggers or constraints must move: create the guard triggers, and turn them on with the
 *       {@link GuardSwitch}. After a crash, recovery turns them off and drops them.
 *   <li>Take the triggers, foreign keys and named checks off the outgoing tables, and give the
 *       incoming tables theirs. Change the triggers of tables that stay. After a crash, the guards
 *       have kept the rows as they were verified, so recovery goes forward and runs the remaining
 *       statements. Writes are refused until then.
 *   <li>Rename all tables in one atomic RENAME TABLE. The existence of a retained table, or of the
 *       renamed sentinel table, shows afterwards that this has happened.
 *   <li>Turn the guards off, and drop those on tables that stay in use. After a crash, recovery
 *       does so.
 *   <li>In {@link #recover}, after the lock: drop the other guards, and change views and programs.
 *       These statements can be repeated.
 * </ol>
 *
 * <p>So the application never writes to a table that lacks its triggers or constraints, and sees
 * either all old tables or all new ones.
 */
public final class TableSwap {
  private static final Logger LOG = LoggerFactory.getLogger(TableSwap.class);

  /** How far a swap has got, once recovery has run. */
  public enum State {
    /** No live table has changed. */
    UNTOUCHED,
    /** Some in-place statements have run, but the RENAME has not. */
    BEGUN,
    /** The whole swap is in effect. */
    DONE
  }

  private static final String PLAIN_SETTINGS =
      "SET time_zone = '%s', sql_mode = %s, foreign_key_checks = 0"
          .formatted(Session.UTC, SqlMode.PLAIN.sql());

  private final Session session;
  private final Catalog catalog;
  private final SwapPlan plan;
  private final MigrationNames names;

  public TableSwap(Session session, SwapPlan plan, MigrationNames names) {
    this.session = session;
    this.plan = plan;
    this.names = names;
    catalog = new Catalog(session);
  }

  /** Adds step 1: the in-place ALTER TABLE statements that have not run yet. */
  StatementBatch addAlterations(StatementBatch batch) {
    Map<TableName, Integer> applied =
        plan.altered().stream()
            .collect(toMap(SwapPlan.AlteredTable::table, this::appliedAlterations));
    List<Integer> recorded = recordedDirectStatements();
    List<Integer> pending =
        IntStream.range(0, plan.alterations().size())
            .boxed()
            .filter(
                position ->
                    !recorded.contains(position)
                        && plan.alterations().get(position).fingerprintIndex()
                            >= requireNonNull(
                                applied.get(plan.alterations().get(position).table())))
            .toList();
    if (!pending.isEmpty()) {
      batch.add(plan.settings());
      for (int position : pending) {
        batch.add(plan.alterations().get(position).sql());
        if (plan.direct()) {
          batch.add("INSERT INTO %s VALUES (%d)".formatted(names.sentinel(false).sql(), position));
        }
      }
      batch.add(PLAIN_SETTINGS);
    }
    return batch;
  }

  /**
   * The positions of the statements of strategy Direct that have run. Such a statement may take
   * hours and leave the definition unchanged, so each is recorded in the sentinel table.
   */
  private List<Integer> recordedDirectStatements() {
    return plan.direct()
        ? session.query("SELECT id FROM " + names.sentinel(false).sql(), row -> (int) row.number(0))
        : List.of();
  }

  /** Adds steps 2 to 5. */
  StatementBatch addSwap(StatementBatch batch) {
    if (!plan.guards().isEmpty()) {
      GuardSwitch guardSwitch = names.guardSwitch();
      plan.guards().forEach(guard -> batch.add(guard.create(guardSwitch)));
      batch.add(
          guardSwitch.turnOn(
              new GuardSwitch.On(
                  Instant.now(), addRemainingStatements(new StatementBatch()).size())));
    }
    return addRemainingStatements(batch);
  }

  /**
   * Turns the guards off, unless the swap is between its first move of a trigger or a foreign key
   * and its RENAME. Runs no DDL, so a backup lock cannot block it.
   *
   * @return since when the guards have refused writes, if they must stay on
   */
  Optional<Instant> turnGuardsOffIfSafe() {
    Optional<Instant> since = guardsOnSince();
    if (since.isEmpty() || !hasGuardSwitch()) {
      return since;
    }
    int statements = names.guardSwitch().read(session).orElseThrow().remainingStatements();
    if (catalog.exists(renameEvidence())
        || addRemainingStatements(new StatementBatch()).size() == statements) {
      LOG.info("Turning the guard triggers off: no trigger or foreign key is half moved");
      session.execute(names.guardSwitch().turnOff());
      return Optional.empty();
    }
    return since;
  }

  /**
   * Since when the guards have been on, or empty if they are off. Guards that an operator with
   * ledger format 1 created have no switch, and are on for as long as they exist.
   */
  Optional<Instant> guardsOnSince() {
    if (hasGuardSwitch()) {
      return names.guardSwitch().read(session).map(GuardSwitch.On::since);
    }
    return !plan.guards().isEmpty() && existingGuards().equals(plan.guards())
        ? Optional.of(Instant.now())
        : Optional.empty();
  }

  boolean hasGuardSwitch() {
    return !plan.guards().isEmpty() && catalog.exists(names.guardSwitch().table());
  }

  /**
   * How many of the table's in-place statements have run, or -1 if someone else has changed the
   * table.
   */
  public int appliedAlterations(SwapPlan.AlteredTable table) {
    return catalog.exists(table.table())
        ? table
            .fingerprints()
            .indexOf(DefinitionFingerprint.of(CreateTable.read(session, table.table())))
        : -1;
  }

  /**
   * Finishes or rolls back an interrupted swap so that writes are accepted again, as the class
   * comment describes. Also runs step 6 after a swap that succeeded. Safe to repeat.
   */
  public State recover(OwnedDatabase database, StallListener stall) {
    boolean guardsWithoutSwitch = !hasGuardSwitch() && !existingGuards().isEmpty();
    (guardsWithoutSwitch ? Optional.of(Instant.now()) : guardsOnSince())
        .ifPresent(since -> stall.writesRefused(database, since));
    boolean mustGoForward = turnGuardsOffIfSafe().isPresent();
    boolean renamed = catalog.exists(renameEvidence());
    if (mustGoForward && !renamed) {
      LOG.info(
          "Recovery found an interrupted swap that must go forward. Writes are refused until its"
              + " remaining statements have run");
      requireNoBackup(
          database,
          "Triggers or foreign keys have begun to move, so writes are refused until the backup"
              + " releases that lock.");
      addRemainingStatements(new StatementBatch()).run(session);
      renamed = true;
    }
    if (!guardsWithoutSwitch) {
      stall.writesAccepted(database);
    }
    List<GuardTrigger> guards = existingGuards();
    if (!guards.isEmpty()) {
      requireNoBackup(
          database,
          guardsWithoutSwitch
              ? "Writes may be refused until the backup releases that lock."
              : "Writes are accepted, and the work goes on when the backup releases that lock.");
      LOG.info("Dropping {} guard triggers that the swap has left", guards.size());
      guards.forEach(guard -> session.execute(guard.drop()));
    }
    stall.writesAccepted(database);
    if (!renamed) {
      return !recordedDirectStatements().isEmpty()
              || plan.altered().stream().anyMatch(table -> appliedAlterations(table) > 0)
          ? State.BEGUN
          : State.UNTOUCHED;
    }
    // Views come last, because MySQL cannot change a view under LOCK TABLES.
    plan.displacedViews()
        .forEach(view -> session.execute("DROP VIEW IF EXISTS " + names.temporaryName(view).sql()));
    plan.programsBeforeViews().forEach(program -> program.apply(database, session));
    plan.views().forEach(view -> session.execute(view.sql()));
    plan.programsAfterViews().forEach(program -> program.apply(database, session));
    return State.DONE;
  }

  /**
   * Postpones recovery during a backup, because DDL that waits for a backup lock may block the
   * table's writers meanwhile.
   */
  private static void requireNoBackup(OwnedDatabase database, String consequence) {
    BackupLock.find(database)
        .ifPresent(
            lock -> {
              throw Problem.waiting(
                  Reason.BackupInProgress,
                  "The cutover was interrupted, because %s. %s".formatted(lock, consequence));
            });
  }

  /** The table whose existence shows that the RENAME has happened. */
  private TableName renameEvidence() {
    return plan.needsSentinel() ? names.sentinel(true) : plan.outgoing().get(0).retained();
  }

  private List<GuardTrigger> existingGuards() {
    Map<String, Map<String, String>> triggers = new HashMap<>();
    return plan.guards().stream()
        .filter(
            guard ->
                triggers
                    .computeIfAbsent(guard.table().database(), catalog::triggerTables)
                    .containsKey(guard.name()))
        .toList();
  }

  /** Adds steps 3 to 5, without the statements that the server shows to have run already. */
  private StatementBatch addRemainingStatements(StatementBatch statements) {
    Map<String, String> triggerTables = catalog.triggerTables(names.database());
    for (MigrationJournal.OutgoingTable outgoing : plan.outgoing()) {
      outgoing.triggers().stream()
          .filter(trigger -> outgoing.table().table().equals(triggerTables.get(trigger.name())))
          .forEach(
              trigger ->
                  statements.add("DROP TRIGGER " + outgoing.table().sibling(trigger.name()).sql()));
    }
    changeTriggersInPlace(statements);
    dropOldConstraints(statements);
    for (SwapPlan.IncomingTable incoming : plan.incoming()) {
      TableName staged = incoming.stagedName();
      if (!staged.equals(incoming.currentName()) && !catalog.exists(staged)) {
        statements.add(
            "RENAME TABLE %s TO %s".formatted(incoming.currentName().sql(), staged.sql()));
      }
      Trigger.createMissing(
          incoming.triggers(),
          trigger -> staged.table().equals(triggerTables.get(trigger.name())),
          staged.table(),
          statements);
    }
    InPlaceDdl.byChild(plan.newKeys().stream())
        .forEach(
            (child, keys) -> {
              if (!hasForeignKey(child, keys.get(0))) {
                statements.add(InPlaceDdl.addForeignKeys(child, keys));
              }
            });

    // The child tables' foreign keys now refer to the shadow tables, and follow their rename.
    statements.add("RENAME TABLE " + String.join(", ", renames()));
    if (hasGuardSwitch()) {
      statements.add(names.guardSwitch().turnOff());
    }
    plan.guards().stream()
        .filter(
            guard ->
                plan.outgoing().stream()
                    .noneMatch(outgoing -> outgoing.table().equals(guard.table())))
        .forEach(guard -> statements.add(guard.drop()));
    return statements;
  }

  /** Every trigger is dropped before any is created, because a name may pass to another table. */
  private void changeTriggersInPlace(StatementBatch statements) {
    Map<TriggerChange, List<Trigger>> kept = new LinkedHashMap<>();
    for (TriggerChange change : plan.triggerChangesInPlace()) {
      List<Trigger> present = Trigger.of(session, change.table());
      List<Trigger> staying = change.keptOf(present);
      kept.put(change, staying);
      present.stream()
          .filter(trigger -> !staying.contains(trigger))
          .forEach(
              trigger ->
                  statements.add("DROP TRIGGER " + change.table().sibling(trigger.name()).sql()));
    }
    kept.forEach((change, staying) -> change.createMissing(staying, statements));
  }

  private boolean hasForeignKey(TableName child, ForeignKey key) {
    return catalog.foreignKeysOf(child).stream()
        .anyMatch(found -> found.name().equals(key.name()) && found.parent().equals(key.parent()));
  }

  /**
   * Drops the outgoing tables' foreign keys and named checks. That frees their names, and keeps a
   * retained table from making the application's writes fail.
   */
  private void dropOldConstraints(StatementBatch statements) {
    InPlaceDdl.byChild(plan.oldKeys().stream())
        .forEach(
            (child, keys) -> {
              if (hasForeignKey(child, keys.get(0))) {
                statements.add(InPlaceDdl.dropForeignKeys(catalog.table(child), keys));
              }
            });
    for (MigrationJournal.OutgoingTable outgoing : plan.outgoing()) {
      if (!outgoing.checks().isEmpty()
          && !catalog.table(outgoing.table()).namedChecks().isEmpty()) {
        statements.add(InPlaceDdl.dropChecks(outgoing.table(), outgoing.checks().keySet()));
      }
    }
  }

  /**
   * The clauses of the RENAME. Every name is freed before any is taken, since tables may exchange
   * names.
   */
  List<String> renames() {
    List<String> freeing = new ArrayList<>();
    List<String> taking = new ArrayList<>();
    if (plan.needsSentinel()) {
      freeing.add(renameClause(names.sentinel(false), names.sentinel(true)));
    }
    plan.outgoing()
        .forEach(outgoing -> freeing.add(renameClause(outgoing.table(), outgoing.retained())));
    plan.displacedViews()
        .forEach(view -> freeing.add(renameClause(view, names.temporaryName(view))));
    Set<TableName> wanted =
        plan.incoming().stream().map(SwapPlan.IncomingTable::finalName).collect(toSet());
    for (SwapPlan.IncomingTable incoming : plan.incoming()) {
      TableName from =
          wanted.contains(incoming.stagedName())
              ? names.temporaryName(incoming.stagedName())
              : incoming.stagedName();
      if (!from.equals(incoming.stagedName())) {
        freeing.add(renameClause(incoming.stagedName(), from));
      }
      taking.add(renameClause(from, incoming.finalName()));
    }
    freeing.addAll(taking);
    return freeing;
  }

  private static String renameClause(TableName from, TableName to) {
    return from.sql() + " TO " + to.sql();
  }
}
