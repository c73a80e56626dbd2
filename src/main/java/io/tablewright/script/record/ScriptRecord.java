package io.tablewright.script.record;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.lexer.SqlStatement;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How far one script or version has run on one shard. It is changed in memory and then stored
 * whole. After any error it is read again, so a change that was not stored has no effect.
 */
public final class ScriptRecord {
  private static final int MAX_LISTED_LINES = 50;

  /** The states, as the history shows them. */
  public enum State {
    @JsonProperty("Running")
    Running,
    @JsonProperty("Applied")
    Applied,
    @JsonProperty("Reverting")
    Reverting,
    @JsonProperty("Reverted")
    Reverted
  }

  /**
   * A statement that commits by itself, and that was about to be sent.
   *
   * @param to the position after it
   * @param digest of the statements up to there
   * @param fingerprint of the definitions that it changes, as they were, or empty if they would not
   *     show whether it has run
   * @param attempt the control {@code attempt} at the time
   */
  public record Sent(
      @JsonProperty("to") int to,
      @JsonProperty("digest") String digest,
      @JsonProperty("fingerprint") String fingerprint,
      @JsonProperty("attempt") int attempt,
      @JsonProperty("undo") @Nullable UndoStep undo) {}

  /**
   * A migration that is running table changes of the script, or taking back its last undo step.
   *
   * @param to the position after its statements
   * @param digest of the statements up to there
   * @param shards on how many shards it runs
   */
  public record OpenPart(
      @JsonProperty("id") PartId id,
      @JsonProperty("to") int to,
      @JsonProperty("digest") String digest,
      @JsonProperty("shards") int shards,
      @JsonProperty("sqlMode") String sqlMode,
      @JsonProperty("timeZone") String timeZone) {}

  /**
   * How far the statement at {@code done} has run in batches.
   *
   * @param digest of the statements up to and including this one
   * @param keyOrder describes the key by which it is cut
   * @param after the upper bound of the last committed batch
   * @param shownKey that bound for a message
   * @param rows about how many rows the batches have covered
   */
  public record BatchProgress(
      @JsonProperty("digest") String digest,
      @JsonProperty("keyOrder") String keyOrder,
      @JsonProperty("after") Key after,
      @JsonProperty("shownKey") String shownKey,
      @JsonProperty("rows") long rows) {}

  /** The file's path, or empty for a migration's {@code sql}. */
  @JsonProperty("file")
  public String file = "";

  @JsonProperty("version")
  public String version = "";

  @JsonProperty("format")
  public String format = "";

  @JsonProperty("repeatable")
  public boolean repeatable;

  @JsonProperty("state")
  public State state = State.Running;

  /** The digest of the file that was accepted to run. */
  @JsonProperty("digest")
  public String digest = "";

  /** The hash of that file's plan, or empty if it needed no dry run. */
  @JsonProperty("planHash")
  public String planHash = "";

  /** The positions of the statements that this plan runs in batches. */
  @JsonProperty("batched")
  public List<Integer> batched = List.of();

  /** Where this plan joins parts into one migration: the position after each, by its first. */
  @JsonProperty("copied")
  public Map<Integer, Integer> copied = Map.of();

  /** How many statements have run. */
  @JsonProperty("done")
  public int done;

  @JsonProperty("doneDigest")
  public String doneDigest = "";

  /** The session after those statements. */
  @JsonProperty("session")
  public SessionState session = SessionState.NONE;

  /** Whether the database had no tables when this run of versions began. */
  @JsonProperty("newDatabase")
  public boolean newDatabase;

  /** Whether table changes may run as plain statements, which they do only on a new database. */
  @JsonProperty("asWritten")
  public boolean asWritten;

  /** The version that was due next when this one finished, which continues the same run. */
  @JsonProperty("next")
  public String next = "";

  @JsonProperty("sent")
  public @Nullable Sent sent;

  @JsonProperty("open")
  public @Nullable OpenPart open;

  @JsonProperty("batchProgress")
  public @Nullable BatchProgress batchProgress;

  /** The steps of a revert, which takes them from the end. */
  @JsonProperty("undo")
  public List<UndoStep> undo = new ArrayList<>();

  /** Whether a revert has taken back a step, and so must go on. */
  @JsonProperty("partlyReverted")
  public boolean partlyReverted;

  /** Why the script cannot be reverted, as a clause, or empty. */
  @JsonProperty("obstacle")
  public String obstacle = "";

  /** The first lines with statements that a revert leaves in effect. */
  @JsonProperty("keptLines")
  public List<Integer> keptLines = new ArrayList<>();

  /**
   * How the statements ran, or how the version came to count as applied. Empty until one has run.
   */
  @JsonProperty("methods")
  public Set<String> methods = new LinkedHashSet<>();

  /** Whether the version counts as applied although it did not run as a version here. */
  @JsonProperty("adopted")
  public boolean adopted;

  /** The control {@code attempt} when the revert began. */
  @JsonProperty("revertAttempt")
  public int revertAttempt;

  /** Times are in milliseconds since 1970, and zero if unknown. */
  @JsonProperty("recordedAt")
  public long recordedAt;

  @JsonProperty("startedAt")
  public long startedAt;

  @JsonProperty("finishedAt")
  public long finishedAt;

  /** When the first of its migrations completed, from which {@code retain} counts. */
  @JsonProperty("firstCutoverAt")
  public long firstCutoverAt;

  /** The control {@code retain} when it finished. */
  @JsonProperty("retainSeconds")
  public long retainSeconds;

  /** Its position among the folder's files when it was recorded, which orders adopted versions. */
  @JsonProperty("order")
  public int order;

  /** The version that golang-migrate's one row had, which may have no file and so no record. */
  @JsonProperty("toolVersionBefore")
  public String toolVersionBefore = "";

  /** The tables that the script names. */
  @JsonProperty("tables")
  public List<String> tables = List.of();

  /** The last part of the row's key in the ledger. */
  @JsonProperty("key")
  public String key = "";

  /** Whether any statement has run, or may have. */
  public boolean hasEffects() {
    return !methods.isEmpty() || sent != null;
  }

  public boolean hasEffectsOrIsFinished() {
    return hasEffects() || state != State.Running;
  }

  /** Records that the statements before a position have run. */
  public void advance(int to, String digestSoFar) {
    done = to;
    doneDigest = digestSoFar;
    sent = null;
    open = null;
    batchProgress = null;
  }

  /** Takes over what the version before it in the same run has left. */
  public void continueFrom(ScriptRecord earlier) {
    newDatabase = earlier.newDatabase;
    session = earlier.session;
  }

  /** Notes a statement that a revert cannot undo. */
  public void keep(SqlStatement statement) {
    if (keptLines.size() < MAX_LISTED_LINES && !keptLines.contains(statement.line())) {
      keptLines.add(statement.line());
    }
  }

  /** The script for a message. */
  public String subject() {
    return file.isEmpty() ? "the script" : file;
  }

  /** The sentence that says how far an unfinished statement has run in batches, if one has. */
  public Optional<String> unfinishedBatches() {
    return Optional.ofNullable(batchProgress)
        .map(
            batches ->
                "Statement %d of %s has run on about %d rows, up to and including %s."
                    .formatted(done + 1, subject(), batches.rows(), batches.shownKey()));
  }

  /** The sentence that says which statements a revert cannot undo, if there are any. */
  public static Optional<String> keptStatements(String subject, List<Integer> lines) {
    return lines.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "A revert cannot undo the data statements at line %s%s of %s."
                .formatted(
                    Sql.list(
                        lines.subList(0, Math.min(lines.size(), MAX_LISTED_LINES)),
                        String::valueOf),
                    lines.size() >= MAX_LISTED_LINES ? " and later" : "",
                    subject));
  }
}
