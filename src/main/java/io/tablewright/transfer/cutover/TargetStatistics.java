package io.tablewright.transfer.cutover;

import static java.util.stream.Collectors.groupingBy;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.rows.TargetTable;
import java.util.List;
import java.util.Map;

/** Refreshes the optimizer's statistics of the targets before the application queries them. */
final class TargetStatistics {
  private static final int MANY_TABLES = 50;
  private static final int FEW_ROWS = 1_000;

  private TargetStatistics() {}

  /** Among very many tables, the small ones are left to InnoDB's automatic sampling. */
  static void refresh(PreparedTransfer prepared) {
    Map<OwnedDatabase, List<TargetTable>> tables =
        prepared.targets().stream()
            .filter(
                table ->
                    prepared.tables().size() < MANY_TABLES
                        || prepared.tables().get(table.index()).table().size().rows() >= FEW_ROWS)
            .collect(groupingBy(TargetTable::database));
    TaskScope.inParallel(
        List.copyOf(tables.entrySet()),
        entry ->
            entry
                .getKey()
                .read(
                    session ->
                        session.execute(
                            "ANALYZE TABLE "
                                + Sql.list(entry.getValue(), table -> table.name().sql()))));
  }
}
