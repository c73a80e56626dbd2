package io.tablewright.transfer.checkpoint;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.chunk.ChunkScan;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a transfer can be resumed. Any earlier checkpoint would do as well.
 *
 * @param work the ledger's id of the work
 * @param sites the sources, then the targets that are not sources
 * @param positions for each source, a place before everything that is still owed
 * @param verification null until the copy has ended
 * @param hadGap whether the stream has missed changes, so that differences are no fault
 * @param watched for each target whose log is followed, a place before all that is still to be
 *     looked into
 */
public record Checkpoint(
    @JsonProperty("version") int version,
    @JsonProperty("work") String work,
    @JsonProperty("sites") List<Site> sites,
    @JsonProperty("positions") List<BinlogPosition> positions,
    @JsonProperty("copy") ChunkScan.State copy,
    @JsonProperty("verification") ChunkScan.@Nullable State verification,
    @JsonProperty("hadGap") boolean hadGap,
    @JsonProperty("watched") List<BinlogPosition> watched) {
  public static final int FORMAT = 1;

  /**
   * A database as it was when the checkpoint was made.
   *
   * @param boot see {@code ServerInfo#boot}
   * @param settings see {@code ServerInfo#settings}
   * @param prepared see {@code Ledger.Entry#prepared}
   */
  public record Site(
      @JsonProperty("address") String address,
      @JsonProperty("boot") String boot,
      @JsonProperty("settings") String settings,
      @JsonProperty("prepared") long prepared) {}

  /** Reads what {@code Snapshot#checkpoint} holds. A damaged one is as good as none. */
  public static Optional<Checkpoint> parse(String json) {
    try {
      if (!json.isEmpty() && Json.read(json, JsonNode.class).path("version").asInt() > FORMAT) {
        throw Problem.stall(
            Reason.NewerFormat,
            "The checkpoint was written by a newer Tablewright. Upgrade the operator.");
      }
      return Optional.of(Json.read(json, Checkpoint.class)).filter(Checkpoint::isWhole);
    } catch (IllegalArgumentException _damaged) {
      return Optional.empty();
    }
  }

  private boolean isWhole() {
    return Stream.of(work, sites, positions, copy, watched).allMatch(Objects::nonNull);
  }

  public Checkpoint advanced(
      List<BinlogPosition> newPositions,
      ChunkScan.State newCopy,
      ChunkScan.@Nullable State newVerification,
      boolean gap,
      List<BinlogPosition> newWatched) {
    return new Checkpoint(
        version, work, sites, newPositions, newCopy, newVerification, gap, newWatched);
  }
}
