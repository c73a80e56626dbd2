package io.tablewright.transfer.job;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.stream.Stream;

/**
 * What a comparison or a clone has to tell.
 *
 * @param differences the first of the rows that differ
 * @param unsettledRows those that changed on both sides for as long as they were watched, and were
 *     never seen equal
 * @param positions the moment of each source that a clone equals
 */
public record JobResult(
    long differingRows, List<Row> differences, long unsettledRows, List<Position> positions) {
  public static final JobResult NONE = at(List.of());

  private static final int MOST_LISTED = 100;

  /** One row that differs, and how. */
  public record Row(String table, String key, String difference) {}

  /** A place in a shard's binary log. {@code gtids} is empty without GTIDs. */
  public record Position(
      @JsonProperty("shard") String shard,
      @JsonProperty("file") String file,
      @JsonProperty("offset") long offset,
      @JsonProperty("gtids") String gtids) {}

  public static JobResult at(List<Position> positions) {
    return new JobResult(0, List.of(), 0, positions);
  }

  public JobResult plus(JobResult more) {
    return new JobResult(
        differingRows + more.differingRows,
        Stream.concat(differences.stream(), more.differences.stream()).limit(MOST_LISTED).toList(),
        unsettledRows + more.unsettledRows,
        positions);
  }

  /** How many more rows can be listed. */
  public int room() {
    return MOST_LISTED - differences.size();
  }
}
