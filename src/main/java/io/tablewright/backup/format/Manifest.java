package io.tablewright.backup.format;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.job.BackupSummary;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.rows.KeySpan;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One step of a backup: the files that were added since the manifest before it. Manifests are
 * numbered from 1, are written after their files, and never change.
 *
 * @param previous the SHA-256 of the manifest before, or empty
 * @param time when the step's snapshots were taken
 * @param restorePoint whether the files up to here give the database as it was at that time
 */
public record Manifest(
    @JsonProperty("backup") Identity backup,
    @JsonProperty("sequence") int sequence,
    @JsonProperty("previous") String previous,
    @JsonProperty("time") String time,
    @JsonProperty("restorePoint") boolean restorePoint,
    @JsonProperty("totals") Totals totals,
    @JsonProperty("shards") List<ShardStep> shards) {
  public static final int FORMAT = 1;

  /**
   * What is backed up, and by which work.
   *
   * @param work the work's id, with which the name of each data file begins
   * @param schedule the BackupSchedule that may remove the backup, as namespace/name, or empty
   * @param whole whether every table was selected
   */
  public record Identity(
      @JsonProperty("work") String work,
      @JsonProperty("keyspace") String keyspace,
      @JsonProperty("schedule") String schedule,
      @JsonProperty("whole") boolean whole,
      @JsonProperty("referenceTables") List<String> referenceTables) {}

  /**
   * The restore points and the bytes up to and including this step, so that a listing reads one
   * manifest.
   */
  public record Totals(
      @JsonProperty("restorePoints") int restorePoints,
      @JsonProperty("oldest") @Nullable String oldest,
      @JsonProperty("newest") @Nullable String newest,
      @JsonProperty("bytes") long bytes) {
    public static final Totals NONE = new Totals(0, null, null, 0);

    public Totals plus(long moreBytes, @Nullable String point) {
      return point == null
          ? new Totals(restorePoints, oldest, newest, bytes + moreBytes)
          : new Totals(
              restorePoints + 1, requireNonNullElse(oldest, point), point, bytes + moreBytes);
    }
  }

  /**
   * One shard's part of the step. Tables are named by their ids in the schema.
   *
   * @param server see {@code ServerInfo#boot}
   * @param resumeAt a binlog position before every change that the files may lack
   * @param position the snapshot's exact position, if it was asked for
   * @param history the ledger's rows of finished migrations
   * @param remaining the key spans that the base lacks, for each table whose base has begun and is
   *     not verified
   * @param verified the tables whose verification has ended in this step
   * @param autoIncrements the counters that have changed, by table name
   */
  public record ShardStep(
      @JsonProperty("name") String name,
      @JsonProperty("keyRange") String keyRange,
      @JsonProperty("server") String server,
      @JsonProperty("resumeAt") BinlogPosition resumeAt,
      @JsonProperty("position") JobResult.@Nullable Position position,
      @JsonProperty("schema") StoredFile schema,
      @JsonProperty("history") @Nullable StoredFile history,
      @JsonProperty("files") List<DataFile> files,
      @JsonProperty("remaining") Map<String, List<KeySpan>> remaining,
      @JsonProperty("verified") List<String> verified,
      @JsonProperty("autoIncrements") Map<String, BigInteger> autoIncrements) {}

  /** A compressed file. {@code path} is relative to the backup's folder. */
  public record StoredFile(
      @JsonProperty("path") String path,
      @JsonProperty("bytes") long bytes,
      @JsonProperty("sha256") String sha256) {}

  /**
   * Rows of one table. A chunk of the base has a span, and a part of an increment has keys.
   *
   * @param keys the keys whose earlier rows no longer count, which include those of this file's
   *     rows
   * @param hashSum the sum of the rows' hashes, modulo 2^64
   */
  public record DataFile(
      @JsonProperty("table") String table,
      @JsonProperty("file") StoredFile file,
      @JsonProperty("span") @Nullable KeySpan span,
      @JsonProperty("keys") @Nullable StoredFile keys,
      @JsonProperty("rows") long rows,
      @JsonProperty("hashSum") String hashSum) {
    @JsonIgnore
    public boolean isBase() {
      return keys == null;
    }

    public long bytes() {
      return file.bytes() + (keys == null ? 0 : keys.bytes());
    }
  }

  public BackupSummary summary(String name, String location) {
    return summary(name, location, List.of());
  }

  public BackupSummary summary(String name, String location, List<String> disabledEvents) {
    return new BackupSummary(
        name,
        location,
        totals.restorePoints(),
        totals.oldest(),
        totals.newest(),
        totals.bytes(),
        disabledEvents);
  }
}
