package io.tablewright.transfer.progress;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toSet;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.transfer.checkpoint.Checkpoint;
import io.tablewright.transfer.chunk.ChunkScan;
import io.tablewright.transfer.rows.TableTransfer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Reads from a checkpoint how far each table has got. */
final class TableProgressReader {
  private static final int MAX_TABLES_SHOWN = 50;

  private TableProgressReader() {}

  /**
   * Lists the tables in progress first. A table on several shards gets the mean of their
   * percentages.
   */
  static List<JobStatus.TableProgress> of(List<TableTransfer> tables, Checkpoint checkpoint) {
    ChunkScan.State verification = checkpoint.verification();
    ChunkScan.State scan = requireNonNullElse(verification, checkpoint.copy());
    Set<Integer> open = scan.open().stream().map(ChunkScan.RemainingSpan::table).collect(toSet());
    Map<String, List<Integer>> indexesByName = new LinkedHashMap<>();
    for (int i = 0; i < tables.size(); i++) {
      indexesByName
          .computeIfAbsent(nameOf(tables.get(i), tables.get(0)), _name -> new ArrayList<>())
          .add(i);
    }
    List<JobStatus.TableProgress> underWay = new ArrayList<>();
    List<JobStatus.TableProgress> others = new ArrayList<>();
    indexesByName.forEach(
        (name, shards) -> {
          int percent =
              shards.stream()
                      .mapToInt(
                          i ->
                              i >= scan.started()
                                  ? 0
                                  : open.contains(i)
                                      ? percent(tables.get(i), scan.underWay().getOrDefault(i, 0L))
                                      : 100)
                      .sum()
                  / shards.size();
          boolean begun = shards.get(0) < scan.started();
          Phase phase =
              verification != null
                  ? (percent == 100 ? Phase.AwaitingCutover : Phase.Verifying)
                  : percent == 100 ? Phase.Streaming : begun ? Phase.Copying : Phase.Pending;
          (begun && percent < 100 ? underWay : others)
              .add(new JobStatus.TableProgress(name, phase, percent));
        });
    return Stream.concat(underWay.stream(), others.stream()).limit(MAX_TABLES_SHOWN).toList();
  }

  /** A table of a move's further database is shown with that database. */
  private static String nameOf(TableTransfer transfer, TableTransfer first) {
    TableName name = transfer.table().name();
    return transfer.shard().isEmpty() && !name.database().equals(first.table().name().database())
        ? name.toString()
        : name.table();
  }

  private static int percent(TableTransfer table, long rows) {
    return (int)
        Math.min(
            99, 100 * rows / Math.max(1, table.table().size().rows() * table.sources().size()));
  }
}
