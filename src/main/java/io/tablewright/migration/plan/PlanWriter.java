package io.tablewright.migration.plan;

import static java.util.stream.Collectors.joining;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataLosses;
import io.tablewright.migration.columns.DataSteps;
import io.tablewright.migration.columns.SqlSettings;
import io.tablewright.migration.copy.TableCopies;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.dryrun.ScratchTables;
import io.tablewright.migration.dryrun.ScratchViews;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.expression.RowStatement;
import io.tablewright.schema.lint.Lint;
import io.tablewright.schema.lint.LintedTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.program.ProgramChange;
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

/**
 * Writes the {@link Plan} that the user sees and approves for one shard: its steps, lint findings,
 * notes, and the changes that need {@code allowUnsafe}.
 */
final class PlanWriter {
  private static final int MAX_SAFE_REBUILD_ROWS = 100_000;

  /** The index that replaces a key depends on the rows, so it must stay out of the plan's hash. */
  private static final String NO_KEY = "none";

  private final OwnedDatabase database;
  private final Session session;
  private final PlanRequest request;
  private final List<PlannedTableChange> changes;
  private final List<ScratchViews.Change> views;
  private final Map<PlannedTableChange, List<String>> findings = new HashMap<>();
  private final List<Plan.Step> steps = new ArrayList<>();
  private final List<String> unsafe = new ArrayList<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private int group;

  PlanWriter(
      OwnedDatabase database,
      Session session,
      PlanRequest request,
      List<PlannedTableChange> changes,
      List<ScratchViews.Change> views) {
    this.database = database;
    this.session = session;
    this.request = request;
    this.changes = changes;
    this.views = views;
    notes.addAll(request.notes());
  }

  /** Lints the new definitions. Must be called while the scratch tables still exist. */
  void lint(ScratchTables scratch) {
    for (PlannedTableChange change : changes) {
      if (change.currentName != null
          && change.method != ChangeMethod.Rename
          && change.method != ChangeMethod.Trigger) {
        LintedTable subject =
            new LintedTable(
                change.before,
                change.after(),
                change.before == null
                    ? Optional.empty()
                    : new Catalog(session).autoIncrement(change.from()),
                parent -> Optional.of(scratch.read(parent)));
        findings.put(
            change,
            Lint.check(subject).stream()
                .map(finding -> finding.rule() + ": " + finding.message())
                .toList());
      }
    }
  }

  /**
   * Lists the steps in the order in which they take effect. Steps in the swap's RENAME share a
   * group.
   */
  Plan plan(TableCopies copies) {
    changes.stream()
        .filter(PlannedTableChange::isAlteredInPlace)
        .flatMap(change -> change.alters.stream().map(alter -> Map.entry(change, alter)))
        .sorted(Comparator.comparing(step -> step.getValue().position()))
        .forEach(step -> addInPlaceStep(step.getKey(), step.getValue()));
    List<PlannedTableChange> renamed =
        changes.stream()
            .filter(change -> change.method != ChangeMethod.Trigger)
            .filter(change -> !change.isAlteredInPlace() || !change.to().equals(change.from()))
            .toList();
    List<PlannedTableChange> withTriggers =
        changes.stream()
            .filter(change -> change.currentName != null && !change.triggerStatements.isEmpty())
            .toList();
    SwapPlan swap = copies.journal().swap();
    swap.programsBeforeLock().forEach(this::addProgramStep);
    group += renamed.isEmpty() && withTriggers.isEmpty() ? 0 : 1;
    renamed.forEach(change -> addRenameStep(change, copies));
    withTriggers.forEach(
        change ->
            steps.add(
                Plan.Step.of(
                    change.to().table(),
                    show(change.triggerStatements.stream()),
                    ChangeMethod.Trigger.name(),
                    group)));
    swap.programsBeforeViews().stream()
        .filter(program -> !swap.programsBeforeLock().contains(program))
        .forEach(this::addProgramStep);
    for (ScratchViews.Change view : views) {
      group++;
      steps.add(
          Plan.Step.of(
              view.name().table(),
              show(view.statements().stream()),
              ChangeMethod.View.name(),
              group));
    }
    swap.programsAfterViews().forEach(this::addProgramStep);
    unsafe.addAll(request.unsafeWarnings());
    MigrationJournal.RevertPlan revert = copies.journal().revertPlan();
    if (request.revertedJournal() == null && !revert.canRevert()) {
      notes.add("This migration cannot be reverted, because " + revert.obstacle() + ".");
    }
    return Plan.of(
        steps, request.revertedJournal() == null ? unsafe : List.of(), List.copyOf(notes));
  }

  private void addProgramStep(ProgramChange program) {
    steps.add(Plan.Step.of(program.name(), program.show(), ChangeMethod.Program.name(), ++group));
    if (program.replacesRoutine()) {
      notes.add(
          "A function or procedure is replaced by dropping and creating it. Calls fail for that"
              + " moment, and grants on the routine itself are lost, also after a revert.");
    }
  }

  private void addInPlaceStep(PlannedTableChange change, PlannedTableChange.Alter alter) {
    boolean direct = change.method == ChangeMethod.Direct;
    boolean last = alter.equals(change.alters.get(change.alters.size() - 1));
    boolean rebuilds =
        direct
            && (alter.method() == ChangeMethod.Copy
                || alter.statement().clauses().ignoredHints().contains("ALGORITHM=COPY"));
    ColumnMapping mapping = change.mapping(database.server());
    if (last) {
      addLosses(change, change.losses(database.server()));
    }
    if (rebuilds
        && session.number(
                "SELECT COUNT(*) FROM (SELECT 1 FROM %s LIMIT %d) some_rows"
                    .formatted(change.from().sql(), MAX_SAFE_REBUILD_ROWS + 1))
            > MAX_SAFE_REBUILD_ROWS) {
      unsafe.add(
          "The plain statement goes through more than 100,000 rows of %s, and may hold up its writers and replicas meanwhile."
              .formatted(change.from().table()));
    }
    if (!direct) {
      addIgnoredClauses(alter.statement());
    }
    Table.Size size = rebuilds ? change.live().size() : new Table.Size(0, 0, 0);
    steps.add(
        new Plan.Step(
            change.from().table(),
            show(Stream.of(alter.statement())),
            (direct ? ChangeMethod.Direct : alter.method()).name(),
            ++group,
            List.of(),
            size.rows(),
            size.bytes(),
            last ? findings.getOrDefault(change, List.of()) : List.of(),
            last
                ? new ChangeEffects(mapping)
                    .effects(
                        "",
                        "",
                        keysOnlyIn(change.after(), change.live()),
                        keysOnlyIn(change.live(), change.after()))
                : null,
            ""));
  }

  private static List<ForeignKey> keysOnlyIn(Table table, Table other) {
    return table.foreignKeys().stream()
        .filter(
            key -> other.foreignKeys().stream().noneMatch(known -> known.name().equals(key.name())))
        .toList();
  }

  private void addRenameStep(PlannedTableChange change, TableCopies copies) {
    Plan.Effects effects = null;
    Table.Size size = new Table.Size(0, 0, 0);
    if (change.method == ChangeMethod.Copy) {
      TableCopies.TableCopy copy = copies.of(change.from());
      ChangeEffects changeEffects = new ChangeEffects(copy.mapping());
      boolean keyed = copy.mapping().source().hasKey();
      effects =
          changeEffects.effects(
              keyed ? change.live().requireKey().identity() : NO_KEY,
              keyed ? copy.transfer().shadow().index().identity() : NO_KEY,
              copy.foreignKeys().added().stream()
                  .map(key -> key.withTables(copies::finalName))
                  .toList(),
              copy.foreignKeys().removed());
      size = change.live().size();
      DataSteps data = copy.entry().data();
      addLosses(
          change, data == null ? DataLosses.of(copy.mapping()) : change.losses(database.server()));
      if (data != null) {
        addDataStatements(change.live(), data);
      }
      change.statements.forEach(this::addIgnoredClauses);
      notes.addAll(changeEffects.notes(copy.transfer().shadow()));
    } else if (change.method == ChangeMethod.Drop) {
      unsafe.add(
          "The change %s table %s."
              .formatted(change.isTruncated() ? "empties" : "drops", change.from().table()));
    } else if (change.method == ChangeMethod.Create) {
      notes.add("A revert would put away the tables that are created, with their rows.");
    }
    steps.add(
        new Plan.Step(
            (change.before == null ? change.to() : change.from()).table(),
            show(
                change.statements.stream()
                    .filter(
                        statement ->
                            !change.isAlteredInPlace()
                                || statement.kind() == DdlStatement.Kind.RENAME)),
            (change.isAlteredInPlace() ? ChangeMethod.Rename : change.method).name(),
            group,
            List.of(),
            size.rows(),
            size.bytes(),
            change.isAlteredInPlace() ? List.of() : findings.getOrDefault(change, List.of()),
            effects,
            change.isOutgoing()
                ? MigrationNames.of(database).retained(change.from()).table()
                : ""));
  }

  private void addDataStatements(Table live, DataSteps data) {
    String table = live.name().table();
    notes.add(
        "The data statements of %1$s run in its copy, and take effect at the cutover. Rows that are written until then get them too. Their current time is that of the copy's start, and readers of the binlog get no row events on %1$s for them."
            .formatted(table));
    notes.add(
        "A revert copies %s again. It brings back each overwritten value that has not been changed since, and each deleted row whose key has not been used again."
            .formatted(table));
    if (data.deletes()) {
      unsafe.add("The change deletes rows of %s.".formatted(table));
    }
    PurgeEstimate estimate =
        new PurgeEstimate(session, live, new SqlSettings(data.timeZone(), request.mode()));
    data.statements().stream()
        .filter(RowStatement::deletes)
        .forEach(delete -> estimate.note(delete).ifPresent(notes::add));
  }

  private void addLosses(PlannedTableChange change, List<String> losses) {
    if (!losses.isEmpty()) {
      unsafe.add(
          "The change of %s %s.".formatted(change.from().table(), String.join(", and ", losses)));
    }
  }

  private void addIgnoredClauses(DdlStatement statement) {
    statement
        .clauses()
        .ignoredHints()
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
