package io.tablewright.migration.plan;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.columns.ColumnDefaults;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.columns.DataLosses;
import io.tablewright.migration.dryrun.PlannedTableChange;
import io.tablewright.migration.journal.DefinitionFingerprint;
import io.tablewright.migration.request.ChangeMethod;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.CreateTable;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Chooses how each table is changed. */
record ChangeMethodChooser(
    OwnedDatabase database, Session session, PlanRequest brief, List<PlannedTableChange> fates) {
  private static final int FIRST_WITH_ROW_VERSIONS = 80029;
  private static final int FIRST_WITH_MANY_VERSIONS = 90100;

  void choose() {
    fates.forEach(fate -> fate.method = alone(fate));
    // Copying one table may force another.
    for (boolean forced = true; forced; ) {
      List<PlannedTableChange> entangled = fates.stream().filter(this::disturbsACopy).toList();
      entangled.forEach(fate -> fate.method = ChangeMethod.Copy);
      forced = !entangled.isEmpty();
    }
  }

  private ChangeMethod alone(PlannedTableChange fate) {
    if (fate.before == null) {
      return ChangeMethod.Create;
    }
    if (fate.currentName == null) {
      return ChangeMethod.Drop;
    }
    if (fate.alters.isEmpty()) {
      return ChangeMethod.Rename;
    }
    ColumnMapping mapping = fate.mapping(database.server());
    // After a crash, the definition is all that tells which statements have run.
    Set<String> states =
        new HashSet<>(List.of(DefinitionFingerprint.of(CreateTable.read(session, fate.from()))));
    boolean untraceable =
        !fate.alters.stream().map(PlannedTableChange.Alter::fingerprint).allMatch(states::add)
            && !(fate.losses(database.server()).isEmpty()
                && fate.lineage().renamedColumns().isEmpty());
    if (brief.strategy() == Strategy.Direct) {
      if (untraceable) {
        throw Problem.failure(
            Reason.UnsupportedStatement,
            "The statements discard or move data of %s and leave its definition as it was, so nothing could tell after a crash whether they had run. Use strategy Auto."
                .formatted(fate.from()));
      }
      return ChangeMethod.Direct;
    }
    if (brief.copyToRevert(fate.from()).isPresent()
        || fate.alters.stream().anyMatch(alter -> alter.method() == ChangeMethod.Copy)
        || untraceable
        || (brief.keepsOldData() && !DataLosses.ofColumns(mapping).isEmpty())
        || mapping.added().stream()
            .anyMatch(column -> ColumnDefaults.hasNoValueForOldRows(column, database.server()))
        || lacksRowVersions(fate, mapping)) {
      return ChangeMethod.Copy;
    }
    return fate.alters.stream().allMatch(alter -> alter.method() == ChangeMethod.Instant)
        ? ChangeMethod.Instant
        : ChangeMethod.Metadata;
  }

  /**
   * InnoDB counts the columns that were added or dropped instantly, and a scratch copy has none.
   */
  private boolean lacksRowVersions(PlannedTableChange fate, ColumnMapping mapping) {
    int version = database.server().version();
    if (version < FIRST_WITH_ROW_VERSIONS
        || (mapping.added().isEmpty() && mapping.dropped().isEmpty())) {
      return false;
    }
    try {
      long used =
          session.number(
              "SELECT MAX(TOTAL_ROW_VERSIONS) FROM information_schema.INNODB_TABLES WHERE"
                  + " REGEXP_LIKE(NAME, %s, 'c')"
                      .formatted(
                          Sql.text(
                              "^%s/%s(#|$)"
                                  .formatted(
                                      asFile(fate.from().database()),
                                      asFile(fate.from().table())))));
      return used + fate.alters.size() > (version < FIRST_WITH_MANY_VERSIONS ? 64 : 255);
    } catch (SqlError e) {
      if (e.isDenied()) {
        return false;
      }
      throw e;
    }
  }

  /**
   * A pattern for a name as InnoDB lists it, with @ and a code for each unusual character. A letter
   * beyond ASCII matches any other, which at worst costs a copy.
   */
  private static String asFile(String name) {
    return name.chars()
        .mapToObj(
            c ->
                c >= 0x80
                    ? "@(..|[0-9a-f]{4})"
                    : Character.isLetterOrDigit(c) || c == '_'
                        ? Character.toString(c)
                        : "@%04x".formatted(c))
        .collect(joining("", "", "(@@@)?"));
  }

  /** The foreign keys of a copy are followed and moved by the names that they had at the start. */
  private boolean disturbsACopy(PlannedTableChange fate) {
    if (!fate.isAlteredInPlace()
        || (fate.lineage().renamedColumns().isEmpty()
            && fate.live().indexNames().equals(fate.after().indexNames()))) {
      return false;
    }
    return fates.stream()
        .anyMatch(
            other ->
                other.method == ChangeMethod.Copy
                    && (refersTo(fate, other)
                        || (refersTo(other, fate) && !fate.lineage().renamedColumns().isEmpty())));
  }

  private static boolean refersTo(PlannedTableChange child, PlannedTableChange parent) {
    return child.live().foreignKeys().stream().anyMatch(key -> key.parent().equals(parent.from()))
        || child.after().foreignKeys().stream().anyMatch(key -> key.parent().equals(parent.to()));
  }
}
