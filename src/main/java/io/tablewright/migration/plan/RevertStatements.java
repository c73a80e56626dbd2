package io.tablewright.migration.plan;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.dryrun.ScratchViews;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.diff.table.TableDiff;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Works out the statements that revert a migration, or the reason why it cannot be reverted. The
 * statements run with foreign_key_checks off.
 */
record RevertStatements(
    OwnedDatabase database,
    PlanRequest request,
    List<PlannedTableChange> changes,
    List<ScratchViews.Change> views) {
  MigrationJournal.RevertPlan build() {
    if (request.revertedJournal() != null) {
      return new MigrationJournal.RevertPlan(List.of(), "it is a revert itself", false);
    }
    for (PlannedTableChange change : altered().toList()) {

      if (!change.lineage().discardedPartitions().isEmpty()) {
        return new MigrationJournal.RevertPlan(
            List.of(), "it discards a partition of " + change.from().table(), false);
      }
      if (change.method != ChangeMethod.Copy && !change.losses(database.server()).isEmpty()) {
        return new MigrationJournal.RevertPlan(
            List.of(),
            "it discards data of " + change.from().table() + " without keeping a copy",
            change.method != ChangeMethod.Direct);
      }
    }
    Optional<PlannedTableChange> keyless =
        altered().filter(this::dropsValuesWithoutKey).findFirst();
    if (keyless.isPresent()) {
      return new MigrationJournal.RevertPlan(
          List.of(),
          "it drops values of %s, which has no key that could lead them back to their rows"
              .formatted(keyless.get().from().table()),
          false);
    }
    try {
      return new MigrationJournal.RevertPlan(statements(), "", false);
    } catch (Problem e) {
      return new MigrationJournal.RevertPlan(
          List.of(), "no statement gives the old definition back (" + e.getMessage() + ")", false);
    }
  }

  private boolean dropsValuesWithoutKey(PlannedTableChange change) {
    ColumnMapping mapping = change.mapping(database.server());
    return !(change.live().hasKey() && change.after().hasKey())
        && change.live().columns().stream()
            .anyMatch(
                column ->
                    !column.isGenerated()
                        && mapping.targetColumn(column).map(Column::isGenerated).orElse(true));
  }

  private Stream<PlannedTableChange> altered() {
    return changes.stream()
        .filter(change -> change.method == ChangeMethod.Copy || change.isAlteredInPlace());
  }

  private Stream<PlannedTableChange> withOtherTriggers() {
    return changes.stream().filter(PlannedTableChange::changesTriggers);
  }

  private List<String> statements() {
    List<String> statements = new ArrayList<>();
    withOtherTriggers()
        .flatMap(change -> change.triggers.stream())
        .forEach(trigger -> statements.add("DROP TRIGGER " + Sql.name(trigger.name())));
    views.stream()
        .filter(view -> view.before().isEmpty())
        .forEach(view -> statements.add("DROP VIEW " + view.name().sql()));
    altered()
        .forEach(
            change ->
                alter(
                    statements,
                    change.to(),
                    change.after().foreignKeys().stream()
                        .filter(key -> !isKept(change, key.name(), change.to()))
                        .map(ForeignKey::dropClause)));
    changes.stream()
        .filter(change -> change.method == ChangeMethod.Create)
        .forEach(change -> statements.add("DROP TABLE " + change.to().sql()));
    rename(statements);
    altered()
        .forEach(
            change -> {
              statements.addAll(
                  TableDiff.statements(
                      withoutForeignKeys(change.after(), change.from()),
                      withoutForeignKeys(change.live(), change.from()),
                      change.lineage().inverse().renamedColumns(),
                      database.server().version()));
              // FORCE makes the revert copy the table even if the definitions are equal, as they
              // are after a column was dropped and added again.
              alter(
                  statements,
                  change.from(),
                  change.method == ChangeMethod.Copy ? Stream.of("FORCE") : Stream.empty());
              alter(
                  statements,
                  change.from(),
                  change.data == null ? Stream.empty() : indexesInOldOrder(change));
            });
    altered()
        .forEach(
            change ->
                alter(
                    statements,
                    change.from(),
                    change.live().foreignKeys().stream()
                        .filter(key -> !isKept(change, key.name(), change.from()))
                        .map(ForeignKey::addClause)));
    changes.stream()
        .filter(change -> change.method == ChangeMethod.Drop)
        .forEach(
            change ->
                alter(
                    statements,
                    change.from(),
                    Stream.concat(
                        change.live().foreignKeys().stream().map(ForeignKey::addClause),
                        change.live().namedChecks().values().stream()
                            .map(check -> "ADD " + check))));
    // The revert takes each trigger's body and settings from the journal.
    withOtherTriggers()
        .forEach(
            change ->
                change.triggersBefore.forEach(
                    trigger ->
                        statements.add(
                            "CREATE TRIGGER %s %s ON %s FOR EACH ROW BEGIN END"
                                .formatted(
                                    Sql.name(trigger.name()),
                                    trigger.firing(),
                                    change.from().sql()))));
    views.stream()
        .sorted(Comparator.comparingInt(ScratchViews.Change::depth))
        .map(ScratchViews.Change::before)
        .filter(sql -> !sql.isEmpty())
        .forEach(statements::add);
    return statements;
  }

  /**
   * Whether this foreign key of a table that is altered in place exists before and after,
   * untouched.
   */
  private static boolean isKept(PlannedTableChange change, String key, TableName table) {
    String old = key.replace(table.table() + "_ibfk_", change.from().table() + "_ibfk_");
    return change.method != ChangeMethod.Copy
        && !change.droppedKeys.contains(old)
        && change.live().foreignKeys().stream().anyMatch(live -> live.name().equals(old));
  }

  /**
   * The revert of data statements builds a new table, in which a restored index would come last. So
   * all secondary indexes are added again. Without FORCE, MySQL would see no change in that, and
   * keep the order.
   */
  private static Stream<String> indexesInOldOrder(PlannedTableChange change) {
    List<String> old = secondaryIndexLines(change.live());
    return old.size() < 2 || old.equals(secondaryIndexLines(change.after()))
        ? Stream.empty()
        : Stream.concat(
            change.live().indexNames().stream()
                .filter(name -> !name.equals("PRIMARY"))
                .map(name -> "DROP INDEX " + Sql.name(name)),
            Stream.concat(old.stream().map(line -> "ADD " + line), Stream.of("FORCE")));
  }

  private static List<String> secondaryIndexLines(Table table) {
    return table.create().elements().stream()
        .filter(line -> line.matches("(?s)((UNIQUE|FULLTEXT|SPATIAL) )?KEY .*"))
        .toList();
  }

  private static void alter(List<String> statements, TableName table, Stream<String> clauses) {
    clauses
        .reduce((left, right) -> left + ", " + right)
        .ifPresent(all -> statements.add("ALTER TABLE " + table.sql() + " " + all));
  }

  /**
   * Adds the RENAME that restores the old names. It goes through temporary names, since tables may
   * have exchanged names.
   */
  private void rename(List<String> statements) {
    MigrationNames names = MigrationNames.of(database);
    List<PlannedTableChange> renamed =
        changes.stream()
            .filter(
                change ->
                    change.before != null
                        && change.currentName != null
                        && !change.currentName.equals(change.from()))
            .toList();
    List<String> pairs = new ArrayList<>();
    renamed.forEach(
        change -> pairs.add(change.to().sql() + " TO " + names.temporaryName(change.to()).sql()));
    renamed.forEach(
        change -> pairs.add(names.temporaryName(change.to()).sql() + " TO " + change.from().sql()));
    changes.stream()
        .filter(change -> change.method == ChangeMethod.Drop)
        .forEach(
            change ->
                pairs.add(names.retained(change.from()).sql() + " TO " + change.from().sql()));
    if (!pairs.isEmpty()) {
      statements.add("RENAME TABLE " + String.join(", ", pairs));
    }
  }

  /** The table without its foreign keys, and with generated check names as under {@code name}. */
  private static Table withoutForeignKeys(Table table, TableName name) {
    String oldPrefix =
        "CONSTRAINT " + Sql.name(table.name().table() + "_chk_").replaceFirst("`$", "");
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
            .map(
                line ->
                    line.startsWith(oldPrefix)
                        ? renamed + line.substring(oldPrefix.length())
                        : line)
            .toList();
    return table.as(name, List.of(), new CreateTable(elements, table.create().options()));
  }
}
