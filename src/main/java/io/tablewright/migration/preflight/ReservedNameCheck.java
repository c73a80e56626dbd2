package io.tablewright.migration.preflight;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.request.PlanRequest;
import io.tablewright.migration.request.ReferencedTables;
import io.tablewright.mysql.sql.TableName;

/**
 * Refuses statements that name a table with Tablewright's own prefix. A revert is exempt, because
 * its statements name the retained tables.
 */
final class ReservedNameCheck {
  private ReservedNameCheck() {}

  static void require(PlanRequest request, ReferencedTables referenced) {
    for (TableName name : referenced.named()) {
      if (request.revertedJournal() == null && name.table().startsWith(TableName.OWN_PREFIX)) {
        throw Problem.failure(
                Reason.UnsupportedTable,
                "%s is a name for Tablewright's own tables.".formatted(name))
            .withRemedy("Choose another name.");
      }
    }
  }
}
