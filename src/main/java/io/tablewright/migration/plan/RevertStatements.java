package io.tablewright.migration.plan;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.dryrun.ScratchViews;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.table.TableDiff;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Works out the statements that take a migration back. They run with foreign keys unchecked. */
record RevertStatements(
    OwnedDatabase database,
    PlanRequest brief,
    List<PlannedTableChange> fates,
    List<ScratchViews.Change> views) {
  MigrationJournal.RevertPlan build() {
    if (brief.revertedJournal() != null) {
      return new MigrationJournal.RevertPlan(List.of(), "it is a revert itself", false);
    }
    for (PlannedTableChange fate : altered().toList()) {

      if (!fate.lineage().discardedPartitions().isEmpty()) {
        return new MigrationJournal.RevertPlan(
            List.of(), "it discards a partition of " + fate.from().table(), false);
      }
      if (fate.method != ChangeMethod.Copy && !fate.losses(database.server()).isEmpty()) {
        return new MigrationJournal.RevertPlan(
            List.of(),
            "it discards data of " + fate.from().table() + " without keeping a copy",
            fate.method != ChangeMethod.Direct);
      }
    }
    Optional<PlannedTableChange> keyless =
        fates.stream().filter(RevertStatements::mayNeedACopyAndHasNoKey).findFirst();
    if (keyless.isPresent()) {
      return new MigrationJournal.RevertPlan(
          List.of(),
          "the way back would copy "
              + keyless.get().from().table()
              + ", which has no key by which to follow its rows",
          false);
    }
    try {
      return new MigrationJournal.RevertPlan(statements(), "", false);
    } catch (Problem e) {
      return new MigrationJournal.RevertPlan(
          List.of(), "no statement gives the old definition back (" + e.getMessage() + ")", false);
    }
  }

  private static boolean mayNeedACopyAndHasNoKey(PlannedTableChange fate) {
    if (fate.method == ChangeMethod.Drop) {
      return fate.live().keys().isEmpty()
          && !(fate.live().foreignKeys().isEmpty() && fate.live().namedChecks().isEmpty());
    }
    return fate.isAlteredInPlace()
        && fate.after().keys().isEmpty()
        && fate.alters.stream().anyMatch(alter -> alter.method() != ChangeMethod.Instant);
  }

  private Stream<PlannedTableChange> altered() {
    return fates.stream()
        .filter(fate -> fate.method == ChangeMethod.Copy || fate.isAlteredInPlace());
  }

  private List<String> statements() {
    List<String> statements = new ArrayList<>();
    views.stream()
        .filter(view -> view.before().isEmpty())
        .forEach(view -> statements.add("DROP VIEW " + view.name().sql()));
    altered()
        .forEach(
            fate ->
                alter(
                    statements,
                    fate.to(),
                    fate.after().foreignKeys().stream()
                        .filter(key -> !isKept(fate, key.name(), fate.to()))
                        .map(ForeignKey::dropClause)));
    fates.stream()
        .filter(fate -> fate.method == ChangeMethod.Create)
        .forEach(fate -> statements.add("DROP TABLE " + fate.to().sql()));
    rename(statements);
    altered()
        .forEach(
            fate -> {
              statements.addAll(
                  TableDiff.statements(
                      bare(fate.after(), fate.from()),
                      bare(fate.live(), fate.from()),
                      fate.lineage().inverse().renamedColumns(),
                      database.server().version()));
              // The definition does not show a column that was dropped and added again.
              alter(
                  statements,
                  fate.from(),
                  fate.method == ChangeMethod.Copy ? Stream.of("FORCE") : Stream.empty());
            });
    altered()
        .forEach(
            fate ->
                alter(
                    statements,
                    fate.from(),
                    fate.live().foreignKeys().stream()
                        .filter(key -> !isKept(fate, key.name(), fate.from()))
                        .map(ForeignKey::addClause)));
    fates.stream()
        .filter(fate -> fate.method == ChangeMethod.Drop)
        .forEach(
            fate ->
                alter(
                    statements,
                    fate.from(),
                    Stream.concat(
                        fate.live().foreignKeys().stream().map(ForeignKey::addClause),
                        fate.live().namedChecks().values().stream().map(check -> "ADD " + check))));
    views.stream()
        .sorted(Comparator.comparingInt(ScratchViews.Change::depth))
        .map(ScratchViews.Change::before)
        .filter(sql -> !sql.isEmpty())
        .forEach(statements::add);
    return statements;
  }

  /** Whether a table that was altered in place has had this foreign key all along. */
  private static boolean isKept(PlannedTableChange fate, String key, TableName table) {
    String old = key.replace(table.table() + "_ibfk_", fate.from().table() + "_ibfk_");
    return fate.method != ChangeMethod.Copy
        && !fate.droppedKeys.contains(old)
        && fate.live().foreignKeys().stream().anyMatch(live -> live.name().equals(old));
  }

  private static void alter(List<String> statements, TableName table, Stream<String> clauses) {
    clauses
        .reduce((left, right) -> left + ", " + right)
        .ifPresent(all -> statements.add("ALTER TABLE " + table.sql() + " " + all));
  }

  /** By way of spare names, since tables may have swapped theirs. */
  private void rename(List<String> statements) {
    MigrationNames names = MigrationNames.of(database);
    List<PlannedTableChange> renamed =
        fates.stream()
            .filter(
                fate -> fate.before != null && fate.currentName != null && !fate.currentName.equals(fate.from()))
            .toList();
    List<String> pairs = new ArrayList<>();
    renamed.forEach(fate -> pairs.add(fate.to().sql() + " TO " + names.temporaryName(fate.to()).sql()));
    renamed.forEach(fate -> pairs.add(names.temporaryName(fate.to()).sql() + " TO " + fate.from().sql()));
    fates.stream()
        .filter(fate -> fate.method == ChangeMethod.Drop)
        .forEach(fate -> pairs.add(names.retained(fate.from()).sql() + " TO " + fate.from().sql()));
    if (!pairs.isEmpty()) {
      statements.add("RENAME TABLE " + String.join(", ", pairs));
    }
  }

  /** The table without its foreign keys, as it would be under another name. */
  private static Table bare(Table table, TableName name) {
    String given = "CONSTRAINT " + Sql.name(table.name().table() + "_chk_").replaceFirst("`$", "");
    String renamed = "CONSTRAINT " + Sql.name(name.table() + "_chk_").replaceFirst("`$", "");
    List<String> elements =
        table.create().elements().stream()
            .filter(
                line ->
                    table.foreignKeys().stream()
                        .noneMatch(
                            key ->
                                line.startsWith(
                                    "CONSTRAINT " + Sql.name(key.name()) + " FOREIGN KEY")))
            .map(line -> line.startsWith(given) ? renamed + line.substring(given.length()) : line)
            .toList();
    return table.as(name, List.of(), new CreateTable(elements, table.create().options()));
  }
}
