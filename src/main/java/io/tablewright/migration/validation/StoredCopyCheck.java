package io.tablewright.migration.validation;

import io.tablewright.ledger.LedgerRow;
import io.tablewright.migration.columns.ColumnLineage;
import io.tablewright.migration.columns.DataSteps;
import io.tablewright.migration.journal.MigrationJournal;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.mysql.sql.SqlMode;
import java.util.regex.Pattern;

/**
 * Checks the parts of a stored copy that say what its rows become. Only the server can judge a data
 * statement's expressions, so {@code StepRows} checks those before it uses them.
 *
 * @param original for a revert, the names of the migration that it undoes, and otherwise {@code
 *     names}
 */
record StoredCopyCheck(LedgerRow row, MigrationNames names, MigrationNames original) {
  /** The expressions that {@code ColumnDefaults} can produce. */
  private static final Pattern INITIAL_VALUE =
      Pattern.compile(
          "NULL|'null'|-?\\d+(\\.\\d+)?(E-?\\d+)?|(TIME|_\\w+ x)?'[0-9a-fE.: +-]*'"
              + "|IFNULL\\(CONVERT_TZ\\('[0-9.: +-]*', '\\+00:00', @@time_zone\\), 0\\)");

  void validate(MigrationJournal.Copy copy) {
    validate(copy, names);
    MigrationJournal.Copy reverted = copy.reverted();
    if (reverted != null) {
      row.require(
          reverted.data() != null && !original.equals(names),
          "the copy of " + copy.to() + " reverts no data statements");
      validate(reverted, original);
    }
  }

  private void validate(MigrationJournal.Copy copy, MigrationNames owner) {
    requireConstants(copy, copy.lineage());
    DataSteps data = copy.data();
    if (data == null) {
      return;
    }
    requireConstants(copy, data.last());
    SqlMode mode = SqlMode.parse(data.sqlMode());
    row.require(
        !data.steps().isEmpty()
            && data.moment().matches("\\d{1,10}\\.\\d{6}")
            && data.sqlMode().matches("[A-Z_0-9,]*")
            && (mode.has("ANSI_QUOTES") || !mode.has("ANSI")),
        "the settings for the data statements of " + copy.to() + " are malformed");
    for (int i = 0; i < data.steps().size(); i++) {
      DataSteps.Step step = data.steps().get(i);
      requireConstants(copy, step.lineage());
      row.require(
          step.definition().equals(owner.stepDefinition(copy.from(), i)),
          step.definition() + " is not this work's table");
    }
  }

  private void requireConstants(MigrationJournal.Copy copy, ColumnLineage lineage) {
    row.require(
        lineage.initialValues().values().stream().allMatch(INITIAL_VALUE.asMatchPredicate()),
        "the value for a new column of " + copy.to() + " is not a constant");
  }
}
