package io.tablewright.migration.preflight;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.model.Table;

/** Refuses to copy a table that has a DATA DIRECTORY, which its shadow table would lose. */
final class DataDirectoryCheck {
  private DataDirectoryCheck() {}

  static void require(Table table) {
    if (table.create().hasOption("DATA", "DIRECTORY")) {
      throw Problem.failure(
              Reason.UnsupportedTable,
              "%s has a DATA DIRECTORY, which a copy would lose.".formatted(table.name()))
          .withRemedy("Use strategy Direct.");
    }
  }
}
