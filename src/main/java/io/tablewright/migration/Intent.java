package io.tablewright.migration;

import io.tablewright.mysql.WorkId;
import io.tablewright.schema.diff.Declaration;

/** What a migration is asked to do. */
sealed interface Intent {
  /** Statements, as a person wrote them. */
  record Statements(String sql) implements Intent {}

  /** Whatever makes the declared schema hold. */
  record Schema(Declaration declaration, int attempt) implements Intent {}

  /** The way back from another migration. */
  record Revert(WorkId original, Intent originalIntent) implements Intent {}

  /** Nothing new: the work is known only from the ledger, and is to be ended. */
  record Leftover() implements Intent {}
}
