package io.tablewright.transfer.checkpoint;

import com.fasterxml.jackson.annotation.JsonInclude;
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
 * The point from which a transfer can be resumed, stored as JSON in the work's status. Any earlier
 * checkpoint is safe too, because a sync can be repeated.
 *
 * @param work the job's id in the ledger
 * @param databases the sources, then the targets that are not sources
 * @param positions for each source, a binlog position before every change that is not yet applied
 * @param verification null until the verification has begun
 * @param hadGap whether the stream has missed changes, so that verification expects differences
 * @param watched for each target whose binlog is read, a position before every write by others that
 *     is not yet checked
 * @param restartPoint null if no database has GTIDs
 * @param readUpTo for each source, how far its stream had read. It is not stored, because the
 *     streams may have read on since a stored checkpoint was made.
 */
public record Checkpoint(
    @JsonProperty("version") int version,
    @JsonProperty("work") String work,
    @JsonProperty("sites") List<DatabaseIdentity> databases,
    @JsonProperty("positions") List<BinlogPosition> positions,
    @JsonProperty("copy") ChunkScan.State copy,
    @JsonProperty("verification") ChunkScan.@Nullable State verification,
    @JsonProperty("hadGap") boolean hadGap,
    @JsonProperty("watched") List<BinlogPosition> watched,
    @JsonProperty("restartPoint") @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable RestartPoint restartPoint,
    @JsonProperty(value = "readUpTo", access = JsonProperty.Access.WRITE_ONLY)
        @Nullable List<BinlogPosition> readUpTo) {
  public static final int FORMAT = 1;

  /**
   * A database as it was when the checkpoint was made.
   *
   * @param boot see {@code ServerInfo#boot}
   * @param settings see {@code ServerInfo#conversionSettingsDigest}
   * @param prepared see {@code Ledger.Entry#prepared}
   */
  public record DatabaseIdentity(
      @JsonProperty("address") String address,
      @JsonProperty("boot") String boot,
      @JsonProperty("settings") String settings,
      @JsonProperty("prepared") long prepared) {
    String serverUuid() {
      return boot.substring(0, Math.max(0, boot.indexOf('@')));
    }
  }

  /**
   * Reads the JSON of {@code JobStatus#checkpoint}. Returns nothing if it is empty or damaged,
   * which costs a verification. Stalls on a newer format.
   */
  public static Optional<Checkpoint> parse(String json) {
    try {
      if (!json.isEmpty() && Json.read(json, JsonNode.class).path("version").asInt() > FORMAT) {
        throw Problem.needsAction(
                Reason.NewerFormat, "The checkpoint was written by a newer Tablewright.")
            .withRemedy("Upgrade the operator.");
      }
      return Optional.of(Json.read(json, Checkpoint.class)).filter(Checkpoint::hasAllFields);
    } catch (IllegalArgumentException _damaged) {
      return Optional.empty();
    }
  }

  private boolean hasAllFields() {
    return Stream.of(work, databases, positions, copy, watched).allMatch(Objects::nonNull);
  }

  /** Returns a checkpoint of the same job and databases, with new progress. */
  public Checkpoint advanced(
      List<BinlogPosition> newPositions,
      ChunkScan.State newCopy,
      ChunkScan.@Nullable State newVerification,
      boolean gap,
      List<BinlogPosition> newWatched) {
    return new Checkpoint(
        version,
        work,
        databases,
        newPositions,
        newCopy,
        newVerification,
        gap,
        newWatched,
        null,
        null);
  }

  Checkpoint withRestartPoint(@Nullable RestartPoint point, @Nullable List<BinlogPosition> read) {
    return new Checkpoint(
        version, work, databases, positions, copy, verification, hadGap, watched, point, read);
  }

  /** Returns the checkpoint from which to go on, now that these databases have restarted. */
  Checkpoint afterRestart(RestartPoint point, List<DatabaseIdentity> restarted) {
    return new Checkpoint(
        version,
        work,
        restarted,
        point.positions(),
        point.copy(),
        point.verification(),
        point.hadGap(),
        point.watched(),
        point,
        null);
  }
}
