package io.tablewright.migration.plan;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.LogContext;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.copy.TableCopies;
import io.tablewright.migration.dryrun.DryRun;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.dryrun.ScratchTables;
import io.tablewright.migration.dryrun.ScratchViews;
import io.tablewright.migration.journal.GuardTrigger;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.journal.TriggerChange;
import io.tablewright.migration.preflight.Preflight;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.migration.request.ReferencedTables;
import io.tablewright.migration.revert.RetainedTables;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.program.ProgramTrials;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Plans a migration on one shard: turns its statements into a {@link MigrationJournal}, and creates
 * the empty shadow tables. No live table is changed.
 *
 * <ol>
 *   <li>The constructor checks the names, does the {@link DryRun} and chooses each table's method.
 *   <li>{@link #plan} checks each table, and turns the scratch copies of copied and created tables
 *       into shadow tables without foreign keys.
 *   <li>It then builds the {@link SwapPlan}, the statements for a revert, and the plan for the
 *       user.
 * </ol>
 */
public final class Planner {
  private static final Logger LOG = LoggerFactory.getLogger(Planner.class);
  private final OwnedDatabase database;
  private final Session session;
  private final Catalog catalog;
  private final MigrationNames names;
  private final PlanRequest request;
  private final ReferencedTables referenced;
  private final ScratchTables scratch;
  private final ChangeMethodChooser chooser;
  private final List<PlannedTableChange> changes;
  private final List<ScratchViews.Change> views;
  private final Map<PlannedTableChange, TableName> shadows = new HashMap<>();

  public Planner(
      OwnedDatabase database, Session session, PlanRequest request, ReferencedTables referenced) {
    this.database = database;
    this.session = session;
    this.request = request;
    this.referenced = referenced;
    catalog = new Catalog(session);
    names = MigrationNames.of(database);
    Preflight.beforeDryRun(database, session, request, referenced);
    try (ProgramTrials trials = new ProgramTrials(database, session, names.prefix())) {
      DryRun dryRun =
          new DryRun(
              database,
              session,
              request,
              referenced,
              trials.stubFunctions(request.programsForViews()));
      scratch = dryRun.scratch();
      changes = dryRun.run();
      views = dryRun.views().changes();
    }
    chooser = new ChangeMethodChooser(database, session, request, changes);
    chooser.choose();
  }

  /** {@code definitions} are those of the changed live tables, read before the dry run began. */
  public MigrationJournal plan(Map<TableName, List<String>> definitions, String shard) {
    changes.forEach(this::check);
    PlanWriter writer = new PlanWriter(database, session, request, changes, views);
    writer.lint(scratch);
    Set<ForeignKey> keysAfter = new LinkedHashSet<>();
    changesWhere(PlannedTableChange::hasShadow)
        .forEach(change -> keysAfter.addAll(scratch.foreignKeysFromAndTo(change.to())));
    scratch.dropForeignKeys(keysAfter);
    List<ForeignKey> oldKeys = referenced.keys().stream().filter(this::mustBeDropped).toList();
    List<GuardTrigger> guards = guards(oldKeys, keysAfter, definitions);
    makeShadows(guards);
    List<ForeignKey> newKeys =
        keysAfter.stream()
            .filter(key -> !isAddedDirectly(key))
            .map(key -> key.withTables(this::stagedName))
            .toList();
    InPlaceAlterations inPlace =
        new InPlaceAlterations(
            session, request, changesWhere(PlannedTableChange::isAlteredInPlace).toList());
    SwapPlan swap =
        new SwapPlan(
            inPlace.tables(),
            inPlace.statements(this::nameBeforeSwap),
            "SET time_zone = %s, sql_mode = %s, foreign_key_checks = 1"
                .formatted(Sql.text(database.server().timeZone()), request.mode().sql()),
            changesWhere(change -> change.method == ChangeMethod.Direct).findAny().isPresent(),
            chooser.isLockless(displacedViews()),
            guards,
            oldKeys,
            newKeys,
            changesWhere(PlannedTableChange::isOutgoing)
                .map(change -> outgoing(change, definitions))
                .toList(),
            changesWhere(
                    change ->
                        change.hasShadow()
                            || (change.currentName != null
                                && !change.currentName.equals(change.from())))
                .map(this::incoming)
                .toList(),
            displacedViews(),
            views.stream()
                .filter(view -> !displacedViews().contains(view.name()))
                .map(
                    view ->
                        new SwapPlan.View(
                            view.name(),
                            view.after().isEmpty()
                                ? "DROP VIEW IF EXISTS " + view.name().sql()
                                : view.after()))
                .toList(),
            changesWhere(PlannedTableChange::changesTriggers)
                .map(
                    change ->
                        new TriggerChange(
                            change.from(),
                            change.to(),
                            !change.hasShadow(),
                            change.triggersBefore,
                            change.triggers))
                .toList(),
            request.programs().changes());
    MigrationJournal reverted = request.revertedJournal();
    MigrationJournal draft =
        new MigrationJournal(
            changesWhere(change -> change.method == ChangeMethod.Copy)
                .map(
                    change ->
                        new CopyEntries(database, session, request)
                            .of(change, nameBeforeSwap(change)))
                .toList(),
            swap,
            parents(newKeys),
            Plan.NONE,
            new RevertStatements(database, request, changes, views).build(),
            reverted == null ? null : requireNonNull(reverted.outcome()).bookmark(),
            null,
            false,
            null);
    TableCopies copies = new TableCopies(database, session, draft, shard);
    logDecisions(copies);
    return draft.withPlan(writer.plan(copies));
  }

  /** Logs what was decided but is not part of the plan that the user sees. */
  private static void logDecisions(TableCopies copies) {
    for (TableCopies.TableCopy copy : copies.all()) {
      LogContext.run(
          "",
          copy.entry().from().table(),
          () ->
              LOG.info(
                  "Rows will be copied into {} in time zone {}, and verified {}",
                  copy.entry().shadow(),
                  copy.mapping().timeZone(),
                  copy.transfer().needsStaging() ? "through a staging table" : "directly"));
    }
    SwapPlan swap = copies.journal().swap();
    if (!swap.guards().isEmpty()) {
      LOG.info(
          "The swap moves triggers or constraints, so guard triggers will refuse writes to {}"
              + " meanwhile",
          swap.guards().stream().map(GuardTrigger::table).distinct().toList());
    }
  }

  private Stream<PlannedTableChange> changesWhere(Predicate<PlannedTableChange> kind) {
    return changes.stream().filter(kind);
  }

  private Optional<PlannedTableChange> endingAs(TableName name) {
    return changesWhere(change -> name.equals(change.currentName)).findFirst();
  }

  private Optional<PlannedTableChange> startingAs(TableName name) {
    return changesWhere(change -> change.before != null && change.from().equals(name)).findFirst();
  }

  private void check(PlannedTableChange change) {
    if (change.isOutgoing()) {
      Preflight.forOutgoingTable(
          session, change.live(), change.method == ChangeMethod.Copy || change.isTruncated());
    }
    if (change.method == ChangeMethod.Copy) {
      change.live().requireInnoDb();
      if (change.data == null && request.copyToRevert(change.from()).isEmpty()) {
        change.lineageTracker().requireSingleCopySuffices(change.from());
      }
    }
    if (change.currentName != null
        && !change.triggers.isEmpty()
        && (change.hasShadow()
            || change.changesTriggers()
            || !change.live().columns().stream()
                .allMatch(column -> change.after().column(column.name()).isPresent()))) {
      scratch.tryTriggers(change.to(), change.triggers);
    }
  }

  /**
   * Whether the swap must drop this foreign key: it involves an outgoing table, and is not already
   * dropped by an in-place statement on its child.
   */
  private boolean mustBeDropped(ForeignKey key) {
    return Stream.of(key.child(), key.parent())
            .anyMatch(table -> startingAs(table).filter(PlannedTableChange::isOutgoing).isPresent())
        && startingAs(key.child())
            .filter(child -> child.isAlteredInPlace() && child.droppedKeys.contains(key.name()))
            .isEmpty();
  }

  /**
   * Whether the user's own statement adds this foreign key under strategy Direct, so that the swap
   * need not.
   */
  private boolean isAddedDirectly(ForeignKey key) {
    return endingAs(key.child()).filter(child -> child.method == ChangeMethod.Direct).isPresent();
  }

  /**
   * The guard triggers for the swap, or none if it moves no trigger, foreign key or named check.
   */
  private List<GuardTrigger> guards(
      List<ForeignKey> oldKeys,
      Set<ForeignKey> keysAfter,
      Map<TableName, List<String>> definitions) {
    List<ForeignKey> keys = new ArrayList<>(oldKeys);
    keysAfter.stream()
        .filter(key -> endingAs(key.child()).filter(child -> child.before == null).isEmpty())
        .filter(key -> !isAddedDirectly(key))
        .forEach(key -> keys.add(key.withTables(this::liveName)));
    boolean needed =
        !keys.isEmpty()
            || changes.stream().anyMatch(PlannedTableChange::changesTriggers)
            || changesWhere(PlannedTableChange::isOutgoing)
                .map(change -> outgoing(change, definitions))
                .anyMatch(
                    outgoing -> !outgoing.triggers().isEmpty() || !outgoing.checks().isEmpty())
            || changesWhere(change -> change.method == ChangeMethod.Copy)
                .anyMatch(
                    change ->
                        !change.after().namedChecks().isEmpty() || !change.triggers.isEmpty());
    if (!needed) {
      return List.of();
    }
    scratch.tryGuard();
    return GuardTrigger.forTables(
        changesWhere(change -> change.isOutgoing() || change.changesTriggers())
            .map(PlannedTableChange::from)
            .toList(),
        keys,
        catalog,
        names);
  }

  /**
   * The table that holds the rows before the swap, for a final name. For a created table that is
   * its empty shadow table.
   */
  private TableName liveName(TableName name) {
    return endingAs(name)
        .map(change -> change.before == null ? names.shadow(name) : change.from())
        .orElse(name);
  }

  private void makeShadows(List<GuardTrigger> guards) {
    List<PlannedTableChange> needingShadow =
        changesWhere(
                change ->
                    change.method == ChangeMethod.Create
                        || (change.method == ChangeMethod.Copy
                            && request.copyToRefill(change.from()).isEmpty()))
            .toList();
    for (PlannedTableChange change : needingShadow) {
      if (change.method == ChangeMethod.Copy
          && change.after().columns().stream().anyMatch(Column::isAutoIncrement)) {
        scratch.alterInPlace(scratch.scratchName(change.to()), "AUTO_INCREMENT = 1");
      }
    }
    Map<TableName, TableName> shadowNames = new LinkedHashMap<>();
    needingShadow.forEach(
        change -> shadowNames.put(change.to(), scratch.shadowName(change.after())));
    Preflight.beforeShadows(database, request, changes, shadowNames.values(), guards);
    scratch.keepAsShadows(shadowNames);
    needingShadow.forEach(
        change -> shadows.put(change, requireNonNull(shadowNames.get(change.to()))));
    for (PlannedTableChange change :
        changesWhere(each -> each.method == ChangeMethod.Copy).toList()) {
      request
          .copyToRefill(change.from())
          .ifPresent(copy -> shadows.put(change, retainedTableAsShadow(copy)));
    }
  }

  /** A revert uses the retained table that this copy replaced as its shadow table. */
  private TableName retainedTableAsShadow(MigrationJournal.Copy copy) {
    return new RetainedTables(database, session).prepareForRevert(request.tableReplacedBy(copy));
  }

  private TableName nameBeforeSwap(PlannedTableChange change) {
    return change.hasShadow() ? requireNonNull(shadows.get(change)) : change.from();
  }

  private TableName stagedName(TableName name) {
    return endingAs(name).map(change -> nameBeforeSwap(change).in(name.database())).orElse(name);
  }

  private MigrationJournal.OutgoingTable outgoing(
      PlannedTableChange change, Map<TableName, List<String>> definitions) {
    return new MigrationJournal.OutgoingTable(
        change.from(),
        names.retained(change.from()),
        requireNonNull(definitions.get(change.from())),
        referenced.triggersOf(change.from()),
        change.live().namedChecks());
  }

  private SwapPlan.IncomingTable incoming(PlannedTableChange change) {
    boolean restored = change.before != null && request.tableToRestore(change.from()).isPresent();
    return new SwapPlan.IncomingTable(
        nameBeforeSwap(change),
        change.to(),
        !change.hasShadow() && !restored,
        change.hasShadow() || restored ? change.triggers : List.of());
  }

  /** The views whose names are taken by tables. */
  private List<TableName> displacedViews() {
    return views.stream()
        .map(ScratchViews.Change::name)
        .filter(name -> endingAs(name).isPresent() && referenced.views().contains(name.table()))
        .toList();
  }

  /**
   * The definitions of the new foreign keys' parent tables. They are checked again later, because
   * until the swap nothing keeps someone else from altering them.
   */
  private List<MigrationJournal.Definition> parents(List<ForeignKey> newKeys) {
    return newKeys.stream()
        .map(ForeignKey::parent)
        .distinct()
        .filter(parent -> referenced.tables().containsKey(parent) && startingAs(parent).isEmpty())
        .map(parent -> new MigrationJournal.Definition(parent, catalog.createTableLines(parent)))
        .toList();
  }
}
