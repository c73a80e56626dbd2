package io.tablewright.migration.plan;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.LogContext;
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
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.CreateTable;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Chooses the {@link ChangeMethod} of each table, from the strategy and the results of the dry run.
 * Also decides whether the swap can take a lock. Logs the reason for each copy, which the plan does
 * not show.
 */
record ChangeMethodChooser(
    OwnedDatabase database,
    Session session,
    PlanRequest request,
    List<PlannedTableChange> changes) {
  private static final Logger LOG = LoggerFactory.getLogger(ChangeMethodChooser.class);
  private static final int FIRST_WITH_ROW_VERSIONS = 80029;
  private static final int FIRST_WITH_MANY_VERSIONS = 90100;

  void choose() {
    changes.forEach(change -> change.method = chooseIndependently(change));
    // Copying one table may force a related table to be copied, so repeat until nothing changes.
    for (boolean forced = true; forced; ) {
      List<PlannedTableChange> forcedToCopy =
          changes.stream().filter(this::conflictsWithCopiedTable).toList();
      forcedToCopy.forEach(
          change ->
              change.method =
                  copyBecause(
                      change,
                      "its columns or indexes change, and a foreign key ties it to a copied"
                          + " table"));
      forced = !forcedToCopy.isEmpty();
    }
  }

  private ChangeMethod chooseIndependently(PlannedTableChange change) {
    if (change.before == null) {
      return ChangeMethod.Create;
    }
    if (change.currentName == null) {
      return ChangeMethod.Drop;
    }
    if (change.data != null) {
      return copyBecause(change, "data statements run in the copy");
    }
    if (change.alters.isEmpty()) {
      return change.to().equals(change.from()) ? ChangeMethod.Trigger : ChangeMethod.Rename;
    }
    ColumnMapping mapping = change.mapping(database.server());
    // After a crash, only the table's definition shows which statements have run. If a definition
    // recurs, a statement could run twice, which is unsafe if it discards or moves data.
    Set<String> fingerprints =
        new HashSet<>(List.of(DefinitionFingerprint.of(CreateTable.read(session, change.from()))));
    boolean undetectableAfterCrash =
        !change.alters.stream()
                .map(PlannedTableChange.Alter::fingerprint)
                .allMatch(fingerprints::add)
            && !(change.losses(database.server()).isEmpty()
                && change.lineage().renamedColumns().isEmpty());
    if (request.strategy() == Strategy.Direct) {
      if (undetectableAfterCrash) {
        throw Problem.failure(
                Reason.UnsupportedStatement,
                "The statements discard or move data of %s and leave its definition as it was, so nothing could tell after a crash whether they had run."
                    .formatted(change.from()))
            .withRemedy("Use strategy Auto.");
      }
      return ChangeMethod.Direct;
    }
    if (request.copyToRevert(change.from()).isPresent()) {
      return copyBecause(change, "the revert needs the rows of its retained table");
    }
    if (change.alters.stream().anyMatch(alter -> alter.method() == ChangeMethod.Copy)) {
      return copyBecause(
          change,
          request.strategy() == Strategy.Copy
              ? "the strategy is Copy"
              : "a statement changes more than metadata, or its constraints need a copy");
    }
    if (undetectableAfterCrash) {
      return copyBecause(change, "its definition would not show which statements have run");
    }
    if (request.keepsOldData() && !DataLosses.ofColumns(mapping).isEmpty()) {
      return copyBecause(
          change, "the values that the change discards must be retained for a revert");
    }
    if (mapping.added().stream()
        .anyMatch(column -> ColumnDefaults.hasNoValueForOldRows(column, database.server()))) {
      return copyBecause(change, "a new column has no valid value for existing rows");
    }
    if (lacksRowVersions(change, mapping)) {
      return copyBecause(change, "it has too few row versions left for ALGORITHM=INSTANT");
    }
    return change.alters.stream().allMatch(alter -> alter.method() == ChangeMethod.Instant)
        ? ChangeMethod.Instant
        : ChangeMethod.Metadata;
  }

  private static ChangeMethod copyBecause(PlannedTableChange change, String reason) {
    LogContext.run(
        "",
        change.from().table(),
        () -> LOG.info("{} will be copied, because {}", change.from(), reason));
    return ChangeMethod.Copy;
  }

  /**
   * Whether the live table would exceed InnoDB's limit on row versions. Each instant ADD or DROP
   * COLUMN uses one, and the dry run cannot notice the limit, because a scratch copy has used none.
   */
  private boolean lacksRowVersions(PlannedTableChange change, ColumnMapping mapping) {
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
                                      innodbNamePattern(change.from().database()),
                                      innodbNamePattern(change.from().table())))));
      return used + change.alters.size() > (version < FIRST_WITH_MANY_VERSIONS ? 64 : 255);
    } catch (SqlError e) {
      if (e.isDenied()) {
        return false;
      }
      throw e;
    }
  }

  /**
   * A regular expression for a name as InnoDB lists it, with @ and a code for each special
   * character. A non-ASCII letter matches any other, which at worst causes a needless copy.
   */
  private static String innodbNamePattern(String name) {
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

  /**
   * Whether an in-place change renames columns or changes indexes that a copied table's foreign
   * keys may use. Those keys are followed and moved under the names that they had at the start, so
   * this table must be copied too.
   */
  private boolean conflictsWithCopiedTable(PlannedTableChange change) {
    if (!change.isAlteredInPlace()
        || (change.lineage().renamedColumns().isEmpty()
            && change.live().indexNames().equals(change.after().indexNames()))) {
      return false;
    }
    return changes.stream()
        .anyMatch(
            other ->
                other.method == ChangeMethod.Copy
                    && (refersTo(change, other)
                        || (refersTo(other, change)
                            && !change.lineage().renamedColumns().isEmpty())));
  }

  private static boolean refersTo(PlannedTableChange child, PlannedTableChange parent) {
    return child.live().foreignKeys().stream().anyMatch(key -> key.parent().equals(parent.from()))
        || child.after().foreignKeys().stream().anyMatch(key -> key.parent().equals(parent.to()));
  }

  /**
   * Whether the swap must run without LOCK TABLES. A view cannot be renamed under that lock, and
   * with GTIDs one lock cannot span two storage engines. A copy needs the lock, so it is then
   * refused.
   */
  boolean isLockless(List<TableName> displacedViews) {
    Optional<String> cause =
        displacedViews.stream()
            .map(view -> "a table takes the name of view " + view)
            .findFirst()
            .or(
                () ->
                    changes.stream()
                        .flatMap(
                            change ->
                                Stream.of(
                                    change.before,
                                    change.currentName == null ? null : change.after()))
                        .filter(table -> table != null && !table.engine().equals("InnoDB"))
                        .map(table -> table.name() + " does not use InnoDB")
                        .findFirst());
    if (cause.isPresent()
        && changes.stream()
            .anyMatch(
                change ->
                    change.method == ChangeMethod.Copy
                        && change.after().engine().equals("InnoDB"))) {
      throw Problem.failure(
              Reason.UnsupportedStatement,
              "A copy cannot be cut over in this migration, because %s.".formatted(cause.get()))
          .withRemedy("Make that change in a migration of its own.");
    }
    cause.ifPresent(
        reason -> LOG.info("The swap will run without LOCK TABLES, because {}", reason));
    return cause.isPresent();
  }
}
