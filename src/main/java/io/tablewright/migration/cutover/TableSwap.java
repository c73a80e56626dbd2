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
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The statements that put a plan into effect on one shard.
 *
 * <p>Triggers and foreign keys are moved by statements that each commit. So they go as one batch,
 * which the server finishes without its client, behind guards that refuse writes. The guards are
 * created first and then turned on by the {@link GuardSwitch}. From then on the rows stay as they
 * were verified, so a swap that was cut short after it moved a trigger or a key goes forward.
 * Before that it goes back: only tables that are altered in place may have changed, and the next
 * attempt leaves their statements out.
 */
public final class TableSwap {
  private static final Logger LOG = LoggerFactory.getLogger(TableSwap.class);

  /** How far a swap has got, at rest. */
  public enum State {
    UNTOUCHED,
    BEGUN,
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

  /** Adds the statements that alter tables in place and have not run yet. */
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

  /** A plain statement may take hours and leave the definition as it was, so each one is noted. */
  private List<Integer> recordedDirectStatements() {
    return plan.direct()
        ? session.query("SELECT id FROM " + names.sentinel(false).sql(), row -> (int) row.number(0))
        : List.of();
  }

  /** Adds all that follows them. */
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
   * Turns the guards off, unless the swap is between its first move of a trigger or a key and its
   * RENAME. This runs no DDL.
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

  /** Guards that the first release created have no switch, and are on for as long as they exist. */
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

  /** How many of the table's statements have run, or -1 if someone else has changed it. */
  public int appliedAlterations(SwapPlan.AlteredTable table) {
    return catalog.exists(table.table())
        ? table
            .fingerprints()
            .indexOf(DefinitionFingerprint.of(CreateTable.read(session, table.table())))
        : -1;
  }

  /** Finishes or undoes whatever was left between the guards and the rename. */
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
    // No view can be changed under a lock.
    plan.displacedViews()
        .forEach(view -> session.execute("DROP VIEW IF EXISTS " + names.temporaryName(view).sql()));
    plan.views().forEach(view -> session.execute(view.sql()));
    return State.DONE;
  }

  /** DDL that waits for a backup lock may hold up the table's writers meanwhile. */
  private static void requireNoBackup(OwnedDatabase database, String consequence) {
    BackupLock.find(database)
        .ifPresent(
            lock -> {
              throw Problem.waiting(
                  Reason.BackupInProgress,
                  "The cutover was interrupted, because %s. %s".formatted(lock, consequence));
            });
  }

  /** The table whose existence shows that the rename has happened. */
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

  /** Adds what follows the guards, less what the server shows to be done already. */
  private StatementBatch addRemainingStatements(StatementBatch statements) {
    Map<String, String> triggerTables = catalog.triggerTables(names.database());
    for (MigrationJournal.OutgoingTable outgoing : plan.outgoing()) {
      outgoing.triggers().stream()
          .filter(trigger -> outgoing.table().table().equals(triggerTables.get(trigger.name())))
          .forEach(
              trigger ->
                  statements.add("DROP TRIGGER " + outgoing.table().sibling(trigger.name()).sql()));
    }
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

    // The children's keys now refer to the shadows, and follow them to their new names.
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

  private boolean hasForeignKey(TableName child, ForeignKey key) {
    return catalog.foreignKeysOf(child).stream()
        .anyMatch(found -> found.name().equals(key.name()) && found.parent().equals(key.parent()));
  }

  /** Takes the constraints off the old tables, which must make nobody's write fail afterwards. */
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

  /** Every name is freed before any is taken, since tables may swap theirs. */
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
