package io.tablewright.migration.job;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Json;
import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.copy.MappedShadow;
import io.tablewright.migration.copy.TableCopies;
import io.tablewright.migration.cutover.ShardCutover;
import io.tablewright.migration.cutover.TableSwap;
import io.tablewright.migration.declared.SchemaRevisions;
import io.tablewright.migration.dryrun.SchemaCopy;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.journal.TriggerChange;
import io.tablewright.migration.plan.Planner;
import io.tablewright.migration.plan.StatementResolver;
import io.tablewright.migration.preflight.Preflight;
import io.tablewright.migration.request.MigrationIntent;
import io.tablewright.migration.revert.RetainedTables;
import io.tablewright.migration.revert.RevertKeyMapper;
import io.tablewright.migration.validation.JournalValidator;
import io.tablewright.mysql.connection.BinlogBookmark;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.catalog.DefinitionLines;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.ProgramChange;
import io.tablewright.schema.program.ProgramTrials;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.copy.DeferredIndexes;
import io.tablewright.transfer.cutover.DdlTimer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.retention.Retention;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A migration on one shard: plans it, keeps its journal in the shard's ledger, recovers an
 * interrupted swap, prepares each cutover attempt, and removes its helper tables at the end. {@link
 * MigrationSteps} calls the methods, on one thread at a time.
 */
public final class ShardMigration {
  private static final Logger LOG = LoggerFactory.getLogger(ShardMigration.class);
  private static final int MAX_SERVER_CRASHES = 2;

  /** Stored in place of the journal while planning: the server boots in which a dry run began. */
  record DryRunAttempts(@JsonProperty("boots") Set<String> boots) {}

  /** How far the migration has got on this shard. */
  enum State {
    /** The ledger holds no journal. */
    UNPLANNED,
    /** The journal and the shadow tables exist, and no live table has changed. */
    PLANNED,
    /** The plan has no steps on this shard. */
    NOTHING_TO_DO,
    /** Some in-place statements have run, but the swap has not finished. */
    BEGUN,
    /** The swap is in effect, but the ledger does not say so yet. */
    SWAPPED,
    COMPLETED
  }

  private final String name;
  private final OwnedDatabase database;
  private final Supplier<Controls> controls;
  private final Ledger ledger;
  private final MigrationNames names;
  private final DdlTimer ddlTimer;
  private final JournalValidator validator;
  private State state = State.UNPLANNED;
  private @Nullable MigrationJournal journal;

  /** The binlog position of the swap. Set by the thread that runs the swap's statements. */
  private volatile @Nullable BinlogBookmark swappedAt;

  ShardMigration(
      String name, OwnedDatabase database, MigrationIntent intent, Supplier<Controls> controls) {
    this.name = name;
    this.database = database;
    this.controls = controls;
    ledger = database.ledger();
    names = MigrationNames.of(database);
    ddlTimer = new DdlTimer(database);
    validator = new JournalValidator(database, ledger.work(), intent);
  }

  String name() {
    return name;
  }

  OwnedDatabase database() {
    return database;
  }

  State state() {
    return state;
  }

  MigrationJournal journal() {
    return requireNonNull(journal);
  }

  /** Runs a step with this shard as a field of each log line. */
  void run(Consumer<ShardMigration> step) {
    LogContext.run(database.toString(), "", () -> step.accept(this));
  }

  /** Like {@link #run}, for a step with a result. */
  <T> T call(Function<ShardMigration, T> step) {
    return LogContext.call(database.toString(), "", () -> step.apply(this));
  }

  /** Whether a cutover still has to happen here. */
  boolean isPending() {
    return state == State.UNPLANNED || state == State.PLANNED || state == State.BEGUN;
  }

  /** Reads the state from the ledger and the server, and recovers an interrupted swap. */
  void recover(StallListener stall) {
    State previous = state;
    Ledger.Entry entry = ledger.entry();
    journal = entry.stage() == Ledger.Stage.PLANNING ? null : validator.read(entry);
    if (journal == null || entry.stage() == Ledger.Stage.COMPLETED) {
      state = journal == null ? State.UNPLANNED : State.COMPLETED;
    } else if (journal.changesNothing()) {
      state = State.NOTHING_TO_DO;
    } else {
      try (Session session = database.shortLockWaitDdlSession()) {
        state =
            switch (new TableSwap(session, journal.swap(), names).recover(database, stall)) {
              case UNTOUCHED -> State.PLANNED;
              case BEGUN -> State.BEGUN;
              case DONE -> State.SWAPPED;
            };
      }
    }
    if (state != previous) {
      LOG.info("The ledger and the server show the migration as {}", state);
    }
  }

  /**
   * Removes what an earlier planning attempt left, finds the statements and claims their tables.
   */
  StatementResolver.Result resolveStatements(MigrationIntent intent, Strategy strategy) {
    try (Session session = database.ddlSession()) {
      discard(session);
      recordDryRunAttempt();
      return new StatementResolver(database, session, strategy, controls.get()).resolve(intent);
    }
  }

  /**
   * Builds the journal and the empty shadow tables. They are discarded after a restart unless
   * {@link #storePlan} follows.
   */
  void plan(StatementResolver.Result resolved) {
    try (Session session = database.ddlSession()) {
      Map<TableName, List<String>> definitions =
          resolved.referenced().triggers().keySet().stream()
              .collect(toMap(table -> table, new Catalog(session)::definition));
      journal =
          new Planner(database, session, resolved.request(), resolved.referenced())
              .plan(definitions, name)
              .withDeclared(resolved.declared());
    }
  }

  /**
   * Counts the server's restarts during dry runs, and fails after two. Some statements crash some
   * MySQL versions, and retrying such a statement must not keep the server down.
   */
  private void recordDryRunAttempt() {
    String stored = ledger.entry().journal();
    Set<String> boots =
        new TreeSet<>(
            stored.isEmpty() ? Set.of() : Json.read(stored, DryRunAttempts.class).boots());
    boolean newBoot = boots.add(database.server().boot());
    if (newBoot && boots.size() > 1) {
      LOG.info("MySQL has restarted since the last dry run began, which may have crashed it");
    }
    if (newBoot && boots.size() > MAX_SERVER_CRASHES) {
      throw Problem.failure(
              Reason.InvalidSql,
              "MySQL went down twice while it ran the statement on an empty copy of the table.")
          .withRemedy("See its error log, and try simpler statements.");
    }
    ledger.record(Ledger.Stage.PLANNING, new DryRunAttempts(boots));
  }

  /**
   * Creates the sentinel table and the key maps that the plan needs, and stores the journal in the
   * ledger.
   *
   * @param reverted for a revert, the journal of the migration that it undoes
   */
  void storePlan(@Nullable MigrationJournal reverted) {
    // A journal that would be refused when it is read back must not get as far as a cutover.
    validator.validate(journal());
    if (!journal().changesNothing()) {
      try (Session session = database.ddlSession()) {
        Preflight.beforeSwap(database, session, journal());
        if (journal().swap().needsSentinel()) {
          session.execute("CREATE TABLE " + names.sentinel(false).sql() + " (id INT PRIMARY KEY)");
        }
        for (TableCopies.TableCopy copy :
            new TableCopies(database, session, journal(), name).all()) {
          copy.transfer().shadow().create(session);
          if (reverted != null
              && copy.entry().direction() == ColumnMapping.Direction.REFILL
              && copy.transfer().shadow() instanceof MappedShadow mapped) {
            LogContext.run(
                "",
                copy.entry().from().table(),
                () -> {
                  LOG.info("Filling key map {} for the revert", mapped.keyMap());
                  new RevertKeyMapper(database, reverted, copy).fill(mapped, session);
                });
          }
        }
      }
    }
    ledger.record(Ledger.Stage.PREPARED, journal());
    state = journal().changesNothing() ? State.NOTHING_TO_DO : State.PLANNED;
    LOG.info("Stored the journal, with {} steps", journal().plan().steps().size());
  }

  TableCopies copies() {
    try (Session session = database.session()) {
      requireDefinitions(session);
      return new TableCopies(database, session, journal(), name);
    }
  }

  /** Stalls the work if someone else has changed a table that the plan depends on. */
  void requireDefinitions(Session session) {
    Catalog catalog = new Catalog(session);
    SwapPlan swap = journal().swap();
    for (MigrationJournal.OutgoingTable outgoing : swap.outgoing()) {
      // A child table that is altered in place may already have dropped its foreign key.
      catalog.requireDefinition(
          outgoing.table(),
          outgoing.definition(),
          line ->
              swap.altered().stream()
                  .anyMatch(child -> DefinitionLines.isChildKeyOf(child.table(), line)));
    }
    // A missing shadow table may have been swapped in, so it is never simply created again.
    journal()
        .copies()
        .forEach(
            copy ->
                catalog.requireDefinition(
                    copy.shadow(), copy.shadowDefinition(), DeferredIndexes::mayBeMissing));
    journal()
        .parents()
        .forEach(
            parent ->
                Catalog.requireSameDefinition(
                    parent.table(), parent.lines(), catalog.createTableLines(parent.table())));
    for (TriggerChange change : swap.triggerChangesInPlace()) {
      Catalog.requireSameDefinition(
          change.table(),
          change.before().stream().map(DefinitionLines::ofTrigger).toList(),
          Trigger.of(session, change.table()).stream().map(DefinitionLines::ofTrigger).toList());
    }
    String remedy = "Put the definition back, or cancel the migration.";
    List<ProgramChange> beforeLock = swap.programsBeforeLock();
    for (ProgramChange program : swap.programs()) {
      if (beforeLock.contains(program)) {
        program.requireUnchangedOrInEffect(database, session, remedy);
      } else {
        program.requireUnchanged(database, session, remedy);
      }
    }
    for (SwapPlan.AlteredTable table : swap.altered()) {
      if (new TableSwap(session, swap, names).appliedAlterations(table) < 0) {
        Catalog.requireSameDefinition(
            table.table(), table.definition(), catalog.createTableLines(table.table()));
      }
    }
  }

  /** Records that a cutover may begin, creates the guard switch, and prepares one attempt. */
  ShardCutover prepareCutover(TableCopies copies) {
    if (!journal().cutoverAttempted()) {
      ledger.record(Ledger.Stage.PREPARED, journal().withCutoverAttempted());
      journal = journal().withCutoverAttempted();
    }
    if (!journal().swap().guards().isEmpty()) {
      try (Session session = database.ddlSession()) {
        if (!new Catalog(session).exists(names.guardSwitch().table())) {
          // An operator that knows only format 1 treats any guard as on, so it must not take over.
          ledger.raiseFormat();
          session.execute(names.guardSwitch().create());
        }
      }
    }
    if (!journal().swap().programs().isEmpty()) {
      ledger.raiseFormat();
      try (Session session = database.session()) {
        requireDefinitions(session);
        journal().swap().programsBeforeLock().forEach(program -> program.apply(database, session));
      }
    }
    return new ShardCutover(
        database,
        copies,
        ddlTimer,
        position -> swappedAt = new BinlogBookmark(database.server().boot(), position));
  }

  /**
   * Records the migration as completed, with all that a revert and the retention cleanup need, and
   * drops the helper tables.
   */
  void complete() {
    try (Session session = database.ddlSession()) {
      if (state != State.COMPLETED) {
        journal = MigrationOutcomeReader.withOutcome(database, session, journal(), swappedAt);
        ledger.complete(
            journal, Retention.of(requireNonNull(journal.outcome()).retained(), controls.get()));
        LOG.info(
            "Recorded the migration as completed, retaining {} tables",
            requireNonNull(journal().outcome()).retained().size());
      } else {
        ledger.release();
      }
      dropHelpers(session, requireNonNull(journal().outcome()).retained());
    }
  }

  void discard() {
    try (Session session = database.ddlSession()) {
      discard(session);
    }
  }

  /**
   * Resets the ledger before it drops any table, so that no checkpoint is trusted once a shadow
   * table may be gone.
   */
  private void discard(Session session) {
    if (ledger.entry().stage() != Ledger.Stage.PLANNING) {
      LOG.info("Discarding the stored journal and its shadow tables");
      if (journal != null && journal.cutoverAttempted()) {
        journal.swap().programsBeforeLock().stream()
            .filter(program -> program.isInEffect(database, session))
            .forEach(program -> program.inverse().apply(database, session));
      }
      ledger.record(Ledger.Stage.PLANNING, new DryRunAttempts(Set.of()));
    }
    state = State.UNPLANNED;
    dropHelpers(session, List.of());
  }

  private void dropHelpers(Session session, List<String> kept) {
    Catalog catalog = new Catalog(session);
    List<String> helpers =
        catalog.tablesStartingWith(database.name(), names.prefix()).stream()
            .filter(table -> !MigrationNames.isRetained(table) && !kept.contains(table))
            .toList();
    if (!helpers.isEmpty()) {
      session.execute("DROP TABLE " + Sql.list(helpers, table -> database.table(table).sql()));
    }
    if (SchemaRevisions.isRevision(ledger.work())) {
      try (ProgramTrials trials = new ProgramTrials(database, session, names.prefix())) {
        trials.dropLeftovers();
      }
    }
    if (catalog.hasDatabase(names.scratchDatabase())) {
      new RetainedTables(database, session).moveBackFromScratchDatabase();
      SchemaCopy.drop(session, names);
    }
  }
}
