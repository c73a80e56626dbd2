package io.tablewright.transfer.job;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The result of a comparison, a clone, a versioned history, a backup or a restore.
 *
 * @param differences the first 100 rows that differ
 * @param unsettledRows how many rows kept changing while they were compared, and were never seen
 *     equal
 * @param positions for a clone, the binlog position of each source at which the clone equals it
 */
public record JobResult(
    long differingRows,
    List<Row> differences,
    long unsettledRows,
    List<Position> positions,
    @Nullable History history,
    @Nullable BackupSummary backup) {
  public JobResult(
      long differingRows, List<Row> differences, long unsettledRows, List<Position> positions) {
    this(differingRows, differences, unsettledRows, positions, null, null);
  }

  public static final JobResult NONE = at(List.of());

  private static final int MAX_LISTED = 100;

  /** One row that differs, and how. */
  public record Row(String table, String key, String difference) {}

  /** A position in a shard's binlog. {@code gtids} is empty without GTIDs. */
  public record Position(
      @JsonProperty("shard") String shard,
      @JsonProperty("file") String file,
      @JsonProperty("offset") long offset,
      @JsonProperty("gtids") String gtids) {}

  public static JobResult at(List<Position> positions) {
    return new JobResult(0, List.of(), 0, positions, null, null);
  }

  public static JobResult of(BackupSummary backup, List<Position> positions) {
    return new JobResult(0, List.of(), 0, positions, null, backup);
  }

  public static JobResult of(History history) {
    return new JobResult(0, List.of(), 0, List.of(), history, null);
  }

  public JobResult plus(JobResult more) {
    return new JobResult(
        differingRows + more.differingRows,
        Stream.concat(differences.stream(), more.differences.stream()).limit(MAX_LISTED).toList(),
        unsettledRows + more.unsettledRows,
        positions,
        history,
        backup);
  }

  /** How many more differing rows can be listed. */
  public int remainingCapacity() {
    return MAX_LISTED - differences.size();
  }
}
