package io.tablewright.migration.plan;

import static java.util.stream.Collectors.joining;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataLosses;
import io.tablewright.migration.copy.TableCopies;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.dryrun.ScratchTables;
import io.tablewright.migration.dryrun.ScratchViews;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.lint.Lint;
import io.tablewright.schema.lint.LintedTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Writes the plan of one shard. */
final class PlanWriter {
  private static final int MOST_ROWS_TO_REBUILD = 100_000;

  private final OwnedDatabase database;
  private final Session session;
  private final PlanRequest brief;
  private final List<PlannedTableChange> fates;
  private final List<ScratchViews.Change> views;
  private final Map<PlannedTableChange, List<String>> findings = new HashMap<>();
  private final List<Plan.Step> steps = new ArrayList<>();
  private final List<String> unsafe = new ArrayList<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private int group;

  PlanWriter(
      OwnedDatabase database,
      Session session,
      PlanRequest brief,
      List<PlannedTableChange> fates,
      List<ScratchViews.Change> views) {
    this.database = database;
    this.session = session;
    this.brief = brief;
    this.fates = fates;
    this.views = views;
    notes.addAll(brief.notes());
  }

  /** Must come while the sandbox holds the results. */
  void lint(ScratchTables sandbox) {
    for (PlannedTableChange fate : fates) {
      if (fate.currentName != null && fate.method != ChangeMethod.Rename) {
        LintedTable subject =
            new LintedTable(
                fate.before,
                fate.after(),
                fate.before == null
                    ? Optional.empty()
                    : new Catalog(session).autoIncrement(fate.from()),
                parent -> Optional.of(sandbox.read(parent)));
        findings.put(
            fate,
            Lint.check(subject).stream()
                .map(finding -> finding.rule() + ": " + finding.message())
                .toList());
      }
    }
  }

  /** Steps are listed as they happen. Those that share the one RENAME share a group. */
  Plan plan(TableCopies copies) {
    fates.stream()
        .filter(PlannedTableChange::isAlteredInPlace)
        .flatMap(fate -> fate.alters.stream().map(alter -> Map.entry(fate, alter)))
        .sorted(Comparator.comparing(step -> step.getValue().position()))
        .forEach(step -> inPlace(step.getKey(), step.getValue()));
    List<PlannedTableChange> renamed =
        fates.stream()
            .filter(fate -> !fate.isAlteredInPlace() || !fate.to().equals(fate.from()))
            .toList();
    group += renamed.isEmpty() ? 0 : 1;
    renamed.forEach(fate -> inRename(fate, copies));
    for (ScratchViews.Change view : views) {
      group++;
      steps.add(
          new Plan.Step(
              view.name().table(),
              show(view.statements().stream()),
              ChangeMethod.View.name(),
              group,
              List.of(),
              0,
              0,
              List.of(),
              null,
              ""));
    }
    unsafe.addAll(brief.unsafeWarnings());
    String obstacle = copies.journal().revertPlan().obstacle();
    if (brief.revertedJournal() == null && !obstacle.isEmpty()) {
      notes.add("This migration cannot be reverted, because " + obstacle + ".");
    }
    return Plan.of(steps, brief.revertedJournal() == null ? unsafe : List.of(), List.copyOf(notes));
  }

  private void inPlace(PlannedTableChange fate, PlannedTableChange.Alter alter) {
    boolean direct = fate.method == ChangeMethod.Direct;
    boolean last = alter.equals(fate.alters.get(fate.alters.size() - 1));
    boolean rebuilds =
        direct
            && (alter.method() == ChangeMethod.Copy
                || alter.statement().clauses().ignored().contains("ALGORITHM=COPY"));
    ColumnMapping mapping = fate.mapping(database.server());
    if (last) {
      noteLosses(fate, fate.losses(database.server()));
    }
    if (rebuilds
        && session.number(
                "SELECT COUNT(*) FROM (SELECT 1 FROM %s LIMIT %d) some_rows"
                    .formatted(fate.from().sql(), MOST_ROWS_TO_REBUILD + 1))
            > MOST_ROWS_TO_REBUILD) {
      unsafe.add(
          "The plain statement goes through more than 100,000 rows of %s, and may hold up its writers and replicas meanwhile."
              .formatted(fate.from().table()));
    }
    if (!direct) {
      noteIgnored(alter.statement());
    }
    Table.Size size = rebuilds ? fate.live().size() : new Table.Size(0, 0, 0);
    steps.add(
        new Plan.Step(
            fate.from().table(),
            show(Stream.of(alter.statement())),
            (direct ? ChangeMethod.Direct : alter.method()).name(),
            ++group,
            List.of(),
            size.rows(),
            size.bytes(),
            last ? findings.getOrDefault(fate, List.of()) : List.of(),
            last
                ? new ChangeEffects(mapping)
                    .effects(
                        "",
                        "",
                        keysOnlyIn(fate.after(), fate.live()),
                        keysOnlyIn(fate.live(), fate.after()))
                : null,
            ""));
  }

  private static List<ForeignKey> keysOnlyIn(Table table, Table other) {
    return table.foreignKeys().stream()
        .filter(
            key -> other.foreignKeys().stream().noneMatch(known -> known.name().equals(key.name())))
        .toList();
  }

  private void inRename(PlannedTableChange fate, TableCopies copies) {
    Plan.Effects effects = null;
    Table.Size size = new Table.Size(0, 0, 0);
    if (fate.method == ChangeMethod.Copy) {
      TableCopies.TableCopy copy = copies.of(fate.from());
      ChangeEffects costs = new ChangeEffects(copy.mapping());
      effects =
          costs.effects(
              fate.live().requireKey().identity(),
              copy.transfer().shadow().index().identity(),
              copy.foreignKeys().added().stream().map(key -> key.between(copies::finalName)).toList(),
              copy.foreignKeys().removed());
      size = fate.live().size();
      noteLosses(fate, DataLosses.of(copy.mapping()));
      fate.statements.forEach(this::noteIgnored);
      notes.addAll(costs.notes(copy.transfer().shadow()));
    } else if (fate.method == ChangeMethod.Drop) {
      unsafe.add("The change drops table " + fate.from().table() + ".");
    } else if (fate.method == ChangeMethod.Create) {
      notes.add("A revert would put away the tables that are created, with their rows.");
    }
    steps.add(
        new Plan.Step(
            (fate.before == null ? fate.to() : fate.from()).table(),
            show(
                fate.statements.stream()
                    .filter(
                        statement ->
                            !fate.isAlteredInPlace()
                                || statement.kind() == DdlStatement.Kind.RENAME)),
            (fate.isAlteredInPlace() ? ChangeMethod.Rename : fate.method).name(),
            group,
            List.of(),
            size.rows(),
            size.bytes(),
            fate.isAlteredInPlace() ? List.of() : findings.getOrDefault(fate, List.of()),
            effects,
            fate.isOutgoing() ? MigrationNames.of(database).retained(fate.from()).table() : ""));
  }

  private void noteLosses(PlannedTableChange fate, List<String> losses) {
    if (!losses.isEmpty()) {
      unsafe.add(
          "The change of %s %s.".formatted(fate.from().table(), String.join(", and ", losses)));
    }
  }

  private void noteIgnored(DdlStatement statement) {
    statement
        .clauses()
        .ignored()
        .forEach(
            clause ->
                notes.add(
                    clause + " is ignored, because the strategy decides how the change is made."));
  }

  private String show(Stream<DdlStatement> statements) {
    return statements
        .distinct()
        .map(statement -> statement.show(database.name()))
        .collect(joining("; "));
  }
}
