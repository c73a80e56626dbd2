package io.tablewright.transfer.job;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TargetTable;
import io.tablewright.transfer.watch.KeyWatch;
import io.tablewright.transfer.watch.TableWatch;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that a pipeline needs to transfer a job's rows.
 *
 * @param cascades for each source, the watches for changes that foreign keys cascade to the tables
 * @param targetWatches for each target that others can write to, the watches on the keys of its
 *     tables
 * @param replayFrom for targets that start with rows, as in a revert, each source's binlog position
 *     when those rows were current
 * @param checkDefinitions throws a {@code Problem} if a table is no longer as it was planned
 * @param cutover null for a comparison
 */
public record PreparedTransfer(
    List<OwnedDatabase> sources,
    List<TableTransfer> tables,
    List<TargetTable> targets,
    Map<OwnedDatabase, List<TableWatch>> cascades,
    Map<OwnedDatabase, List<TableWatch>> targetWatches,
    Map<OwnedDatabase, BinlogPosition> replayFrom,
    Runnable checkDefinitions,
    @Nullable Cutover cutover) {
  /** Tables that are only to be compared, and so have no cutover. */
  public static PreparedTransfer comparing(
      List<OwnedDatabase> sources, List<TableTransfer> tables) {
    return new PreparedTransfer(
        sources, tables, List.of(), Map.of(), Map.of(), Map.of(), () -> {}, null);
  }

  /** The targets whose binlogs are read for writes by others. */
  public List<OwnedDatabase> watchedTargets() {
    return databases().stream().filter(targetWatches::containsKey).toList();
  }

  /** The sources, then the targets that are not sources. */
  public List<OwnedDatabase> databases() {
    return Stream.concat(
            sources.stream(), tables.stream().flatMap(table -> table.targets().stream()))
        .distinct()
        .toList();
  }

  /** Everything that the source's binlog stream must watch. */
  public List<TableWatch> watches(OwnedDatabase source) {
    List<TableWatch> watches = new ArrayList<>(cascades.getOrDefault(source, List.of()));
    for (int i = 0; i < tables.size(); i++) {
      TableTransfer table = tables.get(i);
      if (table.sources().contains(source)) {
        watches.add(
            table.narrow(
                new KeyWatch(
                    i,
                    source.table(table.table().name().table()),
                    table.source().key().columns())));
        watches.addAll(table.shadowWatches(i));
      }
    }
    return watches;
  }
}
