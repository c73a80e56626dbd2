package io.tablewright.move.plan;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Digests;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.Mode;
import io.tablewright.move.accounts.MissingAccounts;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.layout.RowFilter;
import io.tablewright.move.layout.SplitForeignKeys;
import io.tablewright.move.layout.TenantFilterBuilder;
import io.tablewright.move.objects.MovedDatabase;
import io.tablewright.move.objects.MovedObjects;
import io.tablewright.move.preflight.TenantCheck;
import io.tablewright.move.rows.RowRules;
import io.tablewright.move.tables.SourceTables;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.RowIndexChooser;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.cutover.PreparedXaCheck;
import io.tablewright.transfer.plan.CostEstimator;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.replica.ReplicaChecks;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Writes the plan that the user sees before a move starts: its size, its notes, and the risks that
 * need {@code allowUnsafe}.
 */
public record MovePlanWriter(MoveLayout layout, ResolvedMove move) {
  /** The plan for mode Verify, which needs no disk space and has no risks. */
  public Plan writeForComparison() {
    return plan(0, List.of(), List.of());
  }

  /**
   * The plan for a move or a clone, whose first database is the Keyspace's. A move that is {@code
   * resumed} takes no new sample of its rows.
   */
  public static Plan write(
      List<MovedDatabase> databases,
      List<String> routingNotes,
      Controls controls,
      boolean resumed) {
    boolean allowUnsafe = controls.approval().allowUnsafe();
    MovedDatabase keyspace = databases.get(0);
    List<OwnedDatabase> targets = MoveShard.databases(keyspace.targets());
    Function<MovedDatabase, Plan> planOf =
        database ->
            new MovePlanWriter(database.layout(), database.move())
                .writeForDatabase(database, targets, allowUnsafe, resumed);
    Set<String> definers =
        databases.stream()
            .flatMap(database -> database.objects().definers(database.layout()).stream())
            .collect(toSet());
    Plan plan = planOf.apply(keyspace);
    if (!keyspace.move().isRevert()) {
      plan =
          addIfAllowed(
              plan,
              "The accounts",
              each ->
                  MissingAccounts.find(keyspace.source(), targets, keyspace.move(), definers)
                      .addTo(each));
    }
    // The further databases' own notes come last, because the status shows only the first notes.
    List<MovedDatabase> further = databases.subList(1, databases.size());
    plan = plan.withNotes(routingNotes).withNotes(FurtherDatabasePlan.summary(further));
    for (MovedDatabase database : further) {
      plan = FurtherDatabasePlan.add(plan, database, planOf.apply(database));
    }
    List<CostEstimator.CopiedTable> tables =
        databases.stream()
            .flatMap(
                database ->
                    database.layout().movedTables().stream()
                        .map(
                            moved ->
                                new CostEstimator.CopiedTable(
                                    database.source(),
                                    moved.definition(),
                                    moved.definition(),
                                    CostEstimator.Method.OTHER_SERVER)))
            .toList();
    return resumed
        ? plan
        : CostEstimator.addTo(
            plan, tables, MoveShard.databases(keyspace.sources()), targets, controls);
  }

  private Plan writeForDatabase(
      MovedDatabase moved,
      List<OwnedDatabase> keyspaceTargets,
      boolean allowUnsafe,
      boolean resumed) {
    MovedObjects objects = moved.objects();
    List<OwnedDatabase> sources = MoveShard.databases(moved.sources());
    List<OwnedDatabase> targets = MoveShard.databases(moved.targets());
    // The checks cover the targets too, because a revert would fence them.
    List<OwnedDatabase> databases = Stream.concat(sources.stream(), targets.stream()).toList();
    List<String> unsafe = new ArrayList<>(objects.unsafe());
    if (SourceTables.fencesByTriggers(move, layout) && !move.isFurther()) {
      databases.stream()
          .filter(database -> !PreparedXaCheck.canBeSeenOn(database))
          .findFirst()
          .ifPresent(
              database ->
                  unsafe.add(
                      "The account on %s lacks %s, so an XA transaction that stays prepared through a restart or a failover could commit behind the fence. Grant that, unless the application uses no XA."
                          .formatted(database, PreparedXaCheck.PRIVILEGE)));
    }
    layout
        .splitForeignKeys()
        .forEach(
            key ->
                unsafe.add(
                    "%s, so the targets get no foreign key %s.%s."
                        .formatted(causeOfSplit(key), key.child().table(), key)));
    List<String> notes = new ArrayList<>(objects.views().notes());
    if (move.mode() == Mode.Move
        && move.selection().tenant() != null
        && move.to().shards().size() > 1) {
      notes.add(
          "A tenant that goes to several shards cannot be reverted. To keep that open, name its one"
              + " shard in to.shards.");
    }
    for (MoveLayout.MovedTable movedTable : layout.movedTables()) {
      if (move.selection().tenant() != null
          && !TenantFilterBuilder.isIndexed(movedTable.definition(), movedTable.rowFilter())) {
        notes.add(
            "No index of %s leads to the tenant's rows, so the whole table is read."
                .formatted(movedTable.name()));
      }
      notes.addAll(notesOnRules(movedTable));
      RowIndexChooser.note(movedTable.definition()).ifPresent(notes::add);
      if (TenantCheck.maySpanShards(movedTable, move.from())) {
        unsafe.add(
            "Table %s is not sharded by its tenant column, so rows of the tenant on other shards would be left behind."
                .formatted(movedTable.name()));
      }
      // A foreign key cascade fires no trigger, so a fence by triggers does not stop it.
      movedTable.definition().foreignKeys().stream()
          .filter(
              key ->
                  move.mode() == Mode.Move
                      && movedTable.rowFilter().kind() == RowFilter.Kind.OWNED
                      && key.cascades()
                      && layout
                          .movedTable(key.parent())
                          .filter(parent -> parent.rowFilter().isShared())
                          .isPresent())
          .forEach(
              key ->
                  unsafe.add(
                      "Foreign key %s.%s cascades from a table that is not fenced, so such a change at the moment of cutover could be lost."
                          .formatted(movedTable.name(), key)));
    }
    if ((allowUnsafe || !unsafe.isEmpty())
        && anyColumn(column -> column.family() == TypeFamily.JSON)) {
      notes.add(
          "With allowUnsafe, a BLOB or BIT value inside a JSON document arrives as the string that"
              + " it prints as.");
    }

    Plan plan =
        plan(layout.bytes(), move.isRevert() ? List.of() : unsafe, notes)
            .withNotes(move.isFurther() ? List.of() : ReplicaChecks.warnings(databases))
            .withNotes(GeneratedKeyNotes.of(layout, targets));
    return move.isRevert() ? plan : withAdvice(plan, moved, keyspaceTargets, resumed);
  }

  /** Adds what the user should check before the application runs on the targets. */
  private Plan withAdvice(
      Plan plan, MovedDatabase moved, List<OwnedDatabase> keyspaceTargets, boolean resumed) {
    OwnedDatabase first = moved.source();
    List<OwnedDatabase> sources = MoveShard.databases(moved.sources());
    List<OwnedDatabase> targets = MoveShard.databases(moved.targets());
    Plan advised =
        addIfAllowed(
            plan,
            "The distribution of rows among the target shards",
            each -> each.withNotes(new SplitNotes(layout, move, sources, targets).write(!resumed)));
    advised =
        addIfAllowed(
            advised,
            "The programs, views and databases that stay behind",
            each ->
                each.withNotes(
                    new ObjectNotes(layout, move, moved.objects(), first, targets).write()));

    return addIfAllowed(
        advised,
        "The differences between the servers' settings",
        each ->
            each.withNotes(
                new ServerDifferences(layout, first, move.isFurther())
                    .notesFor(targets, keyspaceTargets)));
  }

  /**
   * These notes only advise, so a server that refuses one of their queries must not stop the move.
   */
  private static Plan addIfAllowed(Plan plan, String subject, UnaryOperator<Plan> addNotes) {
    try {
      return addNotes.apply(plan);
    } catch (SqlError e) {
      if (!e.isDenied()) {
        e.throwIfEnvironmental();
      }
      return plan.withNotes(
          List.of("%s could not be checked: %s".formatted(subject, e.getMessage())));
    }
  }

  private List<String> notesOnRules(MoveLayout.MovedTable movedTable) {
    RowRules rules = movedTable.rowRules();
    List<String> notes = new ArrayList<>();
    if (!rules.masks().isEmpty()) {
      notes.add(
          "These columns of %s are masked: %s. All its others are copied as they are."
              .formatted(
                  movedTable.name(), Sql.list(List.copyOf(rules.masks().keySet()), Column::name)));
    }
    if (layout.foreignKeysBySource().keySet().stream()
        .anyMatch(source -> !source.server().logsCascades())) {
      movedTable.definition().foreignKeys().stream()
          .filter(rules::hideCascadesOf)
          .forEach(
              key ->
                  notes.add(
                      "Each write to %s that may cascade through %s.%s starts the verification again, so the clone completes only while there is none."
                          .formatted(key.parent().table(), movedTable.name(), key.name())));
    }
    return notes;
  }

  private String causeOfSplit(ForeignKey key) {
    return SplitForeignKeys.isBrokenByRules(
            key,
            layout.movedTable(key.child()).orElse(null),
            layout.movedTable(key.parent()).orElse(null))
        ? "A filter or a mask may leave child rows without their parent"
        : "Child and parent rows would end up in different databases";
  }

  private boolean anyColumn(Predicate<Column> test) {
    return layout.movedTables().stream()
        .flatMap(movedTable -> movedTable.definition().columns().stream())
        .anyMatch(test);
  }

  /** Approvals refer to the hash, so the texts that go into it must stay as they are. */
  private Plan plan(long bytes, List<String> unsafe, List<String> notes) {
    List<String> identity =
        new ArrayList<>(
            List.of(
                move.mode().identity(),
                move.to().sharding().digest(),
                Sql.list(move.to().shards(), shard -> shard.range().identity()),
                Digests.listText(
                    layout.splitForeignKeys().stream().map(ForeignKey::identity).toList())));
    layout
        .movedTables()
        .forEach(
            movedTable ->
                identity.add(
                    movedTable.name()
                        + " "
                        + movedTable.finalName()
                        + " "
                        + movedTable.rowFilter().condition()
                        + movedTable.rowRules().identity()));
    if (move.selection().movesPrograms()) {
      identity.add("storedPrograms");
    }
    return new Plan(
        Digests.of(identity),
        layout.movedTables().size(),
        layout.rows(),
        bytes,
        List.of(),
        0,
        unsafe,
        notes);
  }
}
