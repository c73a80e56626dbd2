package io.tablewright.transfer.plan;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.time.Duration;

/**
 * How long a transfer's parts should take, and the space that it needs besides the copy.
 *
 * @param indexBuildBytes the sort files of the deferred indexes, in the target's temporary folder
 * @param binlogBytes what the copied rows add to the targets' binlogs, and to their replicas' relay
 *     logs
 */
public record Estimate(
    @JsonProperty("copyMillis") long copyMillis,
    @JsonProperty("indexBuildMillis") long indexBuildMillis,
    @JsonProperty("verificationMillis") long verificationMillis,
    @JsonProperty("indexBuildBytes") long indexBuildBytes,
    @JsonProperty("binlogBytes") long binlogBytes) {

  public Duration duration() {
    return Duration.ofMillis(copyMillis + indexBuildMillis + verificationMillis);
  }
}
