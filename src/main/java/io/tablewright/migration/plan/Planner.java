package io.tablewright.migration.plan;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.copy.TableCopies;
import io.tablewright.migration.dryrun.DryRun;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.dryrun.ScratchTables;
import io.tablewright.migration.dryrun.ScratchViews;
import io.tablewright.migration.journal.DefinitionFingerprint;
import io.tablewright.migration.journal.GuardTrigger;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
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
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Trigger;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Turns the statements for one shard into a journal, and leaves the empty shadows behind. */
public final class Planner {
  private final OwnedDatabase database;
  private final Session session;
  private final Catalog catalog;
  private final MigrationNames names;
  private final PlanRequest brief;
  private final ReferencedTables cast;
  private final ScratchTables sandbox;
  private final List<PlannedTableChange> fates;
  private final List<ScratchViews.Change> views;
  private final Map<PlannedTableChange, TableName> shadows = new HashMap<>();

  public Planner(
      OwnedDatabase database, Session session, PlanRequest brief, ReferencedTables cast) {
    this.database = database;
    this.session = session;
    this.brief = brief;
    this.cast = cast;
    catalog = new Catalog(session);
    names = MigrationNames.of(database);
    Preflight.checkNames(database, session, brief, cast);
    DryRun rehearsal = new DryRun(database, session, brief, cast);
    sandbox = rehearsal.sandbox();
    fates = rehearsal.run();
    views = rehearsal.views().changes();
    new ChangeMethodChooser(database, session, brief, fates).choose();
  }

  /** {@code definitions} are those of the cast's tables before the rehearsal began. */
  public MigrationJournal plan(Map<TableName, List<String>> definitions, String shard) {
    fates.forEach(this::check);
    PlanWriter steps = new PlanWriter(database, session, brief, fates, views);
    steps.lint(sandbox);
    Set<ForeignKey> keysAfter = new LinkedHashSet<>();
    those(PlannedTableChange::hasShadow)
        .forEach(fate -> keysAfter.addAll(sandbox.foreignKeysFromAndTo(fate.to())));
    sandbox.dropForeignKeys(keysAfter);
    List<ForeignKey> oldKeys = cast.keys().stream().filter(this::mustBeDropped).toList();
    List<GuardTrigger> guards = guards(oldKeys, keysAfter, definitions);
    makeShadows();
    List<ForeignKey> newKeys =
        keysAfter.stream()
            .filter(key -> !isAddedDirectly(key))
            .map(key -> key.between(this::staged))
            .toList();
    SwapPlan swap =
        new SwapPlan(
            those(PlannedTableChange::isAlteredInPlace).map(this::altered).toList(),
            alterations(),
            "SET time_zone = %s, sql_mode = %s, foreign_key_checks = 1"
                .formatted(Sql.text(database.server().timeZone()), brief.mode().sql()),
            those(fate -> fate.method == ChangeMethod.Direct).findAny().isPresent(),
            isLockless(),
            guards,
            oldKeys,
            newKeys,
            those(PlannedTableChange::isOutgoing).map(fate -> departure(fate, definitions)).toList(),
            those(fate -> fate.hasShadow() || (fate.currentName != null && !fate.currentName.equals(fate.from())))
                .map(this::arrival)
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
                .toList());
    MigrationJournal undone = brief.revertedJournal();
    MigrationJournal draft =
        new MigrationJournal(
            those(fate -> fate.method == ChangeMethod.Copy).map(this::copy).toList(),
            swap,
            parents(newKeys),
            Plan.NONE,
            new RevertStatements(database, brief, fates, views).build(),
            undone == null ? null : requireNonNull(undone.outcome()).bookmark(),
            null,
            false,
            null);
    return draft.withPlan(steps.plan(new TableCopies(database, session, draft, shard)));
  }

  private Stream<PlannedTableChange> those(Predicate<PlannedTableChange> kind) {
    return fates.stream().filter(kind);
  }

  private Optional<PlannedTableChange> endingAs(TableName name) {
    return those(fate -> name.equals(fate.currentName)).findFirst();
  }

  private Optional<PlannedTableChange> startingAs(TableName name) {
    return those(fate -> fate.before != null && fate.from().equals(name)).findFirst();
  }

  private void check(PlannedTableChange fate) {
    if (fate.isOutgoing()) {
      Preflight.checkDeparture(session, fate.live(), fate.method == ChangeMethod.Copy);
    }
    if (fate.method == ChangeMethod.Copy) {
      fate.live().requireKey();
      if (brief.copyToRevert(fate.from()).isEmpty()) {
        fate.descent().requireSingleCopySuffices(fate.from());
      }
    }
    if (fate.before != null
        && fate.currentName != null
        && !triggers(fate).isEmpty()
        && (fate.method == ChangeMethod.Copy
            || !fate.live().columns().stream()
                .allMatch(column -> fate.after().column(column.name()).isPresent()))) {
      sandbox.tryTriggers(fate.to(), triggers(fate));
    }
  }

  private List<Trigger> triggers(PlannedTableChange fate) {
    return fate.before == null
        ? List.of()
        : brief
            .tableToRestore(fate.from())
            .map(MigrationJournal.OutgoingTable::triggers)
            .orElseGet(() -> cast.triggersOf(fate.from()));
  }

  /** A table that is altered in place drops its keys by its own statements. */
  private boolean mustBeDropped(ForeignKey key) {
    return Stream.of(key.child(), key.parent())
            .anyMatch(table -> startingAs(table).filter(PlannedTableChange::isOutgoing).isPresent())
        && startingAs(key.child())
            .filter(child -> child.isAlteredInPlace() && child.droppedKeys.contains(key.name()))
            .isEmpty();
  }

  /**
   * Without a copy, a table in use can only have gained a key to a new one by its own statement.
   */
  private boolean isAddedDirectly(ForeignKey key) {
    return endingAs(key.child()).filter(child -> child.method == ChangeMethod.Direct).isPresent();
  }

  private List<GuardTrigger> guards(
      List<ForeignKey> oldKeys,
      Set<ForeignKey> keysAfter,
      Map<TableName, List<String>> definitions) {
    List<ForeignKey> keys = new ArrayList<>(oldKeys);
    keysAfter.stream()
        .filter(key -> endingAs(key.child()).filter(child -> child.before == null).isEmpty())
        .filter(key -> !isAddedDirectly(key))
        .forEach(key -> keys.add(key.between(this::liveName)));
    boolean needed =
        !keys.isEmpty()
            || those(PlannedTableChange::isOutgoing)
                .map(fate -> departure(fate, definitions))
                .anyMatch(
                    departure -> !departure.triggers().isEmpty() || !departure.checks().isEmpty())
            || those(fate -> fate.method == ChangeMethod.Copy)
                .anyMatch(
                    fate -> !fate.after().namedChecks().isEmpty() || !triggers(fate).isEmpty());
    if (!needed) {
      return List.of();
    }
    sandbox.tryGuard();
    return GuardTrigger.forTables(
        those(PlannedTableChange::isOutgoing).map(PlannedTableChange::from).toList(),
        keys,
        catalog,
        names);
  }

  /**
   * The table that stands for this one before the swap. A new one has no rows that could change.
   */
  private TableName liveName(TableName name) {
    return endingAs(name)
        .map(fate -> fate.before == null ? names.shadow(name) : fate.from())
        .orElse(name);
  }

  private void makeShadows() {
    List<PlannedTableChange> made =
        those(
                fate ->
                    fate.method == ChangeMethod.Create
                        || (fate.method == ChangeMethod.Copy
                            && brief.copyToRevert(fate.from()).isEmpty()))
            .toList();
    for (PlannedTableChange fate : made) {
      if (fate.method == ChangeMethod.Copy
          && fate.after().columns().stream().anyMatch(Column::isAutoIncrement)) {
        sandbox.alterInPlace(sandbox.scratchName(fate.to()), "AUTO_INCREMENT = 1");
      }
    }
    Map<TableName, TableName> left =
        sandbox.keepAsShadows(made.stream().map(PlannedTableChange::after).toList());
    made.forEach(fate -> shadows.put(fate, requireNonNull(left.get(fate.to()))));
    for (PlannedTableChange fate : those(each -> each.method == ChangeMethod.Copy).toList()) {
      brief.copyToRevert(fate.from()).ifPresent(copy -> shadows.put(fate, reopenPredecessor(copy)));
    }
  }

  /** A revert's shadow is the table that this copy replaced. */
  private TableName reopenPredecessor(MigrationJournal.Copy copy) {
    MigrationJournal.OutgoingTable predecessor =
        requireNonNull(brief.revertedJournal()).swap().outgoing().stream()
            .filter(departure -> departure.table().equals(copy.from()))
            .findFirst()
            .orElseThrow();
    return new RetainedTables(database, session).prepareForRevert(predecessor);
  }

  private TableName waiting(PlannedTableChange fate) {
    return fate.hasShadow() ? requireNonNull(shadows.get(fate)) : fate.from();
  }

  private TableName staged(TableName name) {
    return endingAs(name).map(fate -> waiting(fate).in(name.database())).orElse(name);
  }

  private SwapPlan.AlteredTable altered(PlannedTableChange fate) {
    List<String> states =
        new ArrayList<>(List.of(DefinitionFingerprint.of(CreateTable.read(session, fate.from()))));
    fate.alters.forEach(alter -> states.add(alter.fingerprint()));
    return new SwapPlan.AlteredTable(
        fate.from(),
        fate.to(),
        catalog.outline(fate.from()),
        states,
        brief.revertedJournal() == null ? List.of() : List.copyOf(fate.lineage().discardedPartitions()));
  }

  private List<SwapPlan.Alteration> alterations() {
    Map<Integer, SwapPlan.Alteration> ordered = new TreeMap<>();
    for (PlannedTableChange fate : those(PlannedTableChange::isAlteredInPlace).toList()) {
      for (int state = 0; state < fate.alters.size(); state++) {
        PlannedTableChange.Alter alter = fate.alters.get(state);
        List<String> hints =
            fate.method == ChangeMethod.Direct
                ? alter.statement().clauses().ignored()
                : List.of(
                    alter.method() == ChangeMethod.Instant
                        ? "ALGORITHM=INSTANT"
                        : "ALGORITHM=INPLACE");
        ordered.put(
            alter.position(),
            new SwapPlan.Alteration(
                fate.from(),
                state,
                alter
                    .statement()
                    .hinted(hints)
                    .render(name -> waiting(requireNonNull(alter.tables().get(name))))));
      }
    }
    return List.copyOf(ordered.values());
  }

  private MigrationJournal.OutgoingTable departure(
      PlannedTableChange fate, Map<TableName, List<String>> definitions) {
    return new MigrationJournal.OutgoingTable(
        fate.from(),
        names.retained(fate.from()),
        requireNonNull(definitions.get(fate.from())),
        cast.triggersOf(fate.from()),
        fate.live().namedChecks());
  }

  private SwapPlan.IncomingTable arrival(PlannedTableChange fate) {
    boolean revived = fate.before != null && brief.tableToRestore(fate.from()).isPresent();
    return new SwapPlan.IncomingTable(
        waiting(fate),
        fate.to(),
        !fate.hasShadow() && !revived,
        fate.hasShadow() || revived ? triggers(fate) : List.of());
  }

  /** The views whose names tables take. */
  private List<TableName> displacedViews() {
    return views.stream()
        .map(ScratchViews.Change::name)
        .filter(name -> endingAs(name).isPresent() && cast.views().contains(name.table()))
        .toList();
  }

  /** A view cannot be renamed under a lock, and with GTIDs one lock cannot span two engines. */
  private boolean isLockless() {
    Optional<String> cause =
        displacedViews().stream()
            .map(view -> "a table takes the name of view " + view)
            .findFirst()
            .or(
                () ->
                    fates.stream()
                        .flatMap(
                            fate -> Stream.of(fate.before, fate.currentName == null ? null : fate.after()))
                        .filter(table -> table != null && !table.engine().equals("InnoDB"))
                        .map(table -> table.name() + " does not use InnoDB")
                        .findFirst());
    if (cause.isPresent()
        && those(fate -> fate.method == ChangeMethod.Copy && fate.after().engine().equals("InnoDB"))
            .findAny()
            .isPresent()) {
      throw Problem.failure(
          Reason.UnsupportedStatement,
          "A copy cannot be cut over in this migration, because %s. Give that a migration of its own."
              .formatted(cause.get()));
    }
    return cause.isPresent();
  }

  private MigrationJournal.Copy copy(PlannedTableChange fate) {
    Optional<MigrationJournal.Copy> undone = brief.copyToRevert(fate.from());
    return new MigrationJournal.Copy(
        fate.from(),
        fate.to(),
        waiting(fate),
        catalog.definition(waiting(fate)),
        undone
            .map(copy -> copy.lineage().inverse())
            .orElse(brief.revertedJournal() == null ? fate.lineage() : fate.lineage().keepingAllRows()),
        undone.isPresent()
            ? ColumnMapping.Direction.REFILL
            : brief.revertedJournal() == null
                ? ColumnMapping.Direction.FORWARD
                : ColumnMapping.Direction.BACK,
        database.server().sqlMode().isStrict());
  }

  /** Until the swap, nothing keeps the parent of a new key as it is. */
  private List<MigrationJournal.Definition> parents(List<ForeignKey> newKeys) {
    return newKeys.stream()
        .map(ForeignKey::parent)
        .distinct()
        .filter(parent -> cast.tables().containsKey(parent) && startingAs(parent).isEmpty())
        .map(parent -> new MigrationJournal.Definition(parent, catalog.outline(parent)))
        .toList();
  }
}
