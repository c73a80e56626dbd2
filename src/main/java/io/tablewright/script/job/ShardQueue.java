package io.tablewright.script.job;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.SessionState;
import io.tablewright.script.run.ScriptExecution;
import io.tablewright.script.run.ScriptShard;
import io.tablewright.script.statement.Script;
import io.tablewright.transfer.control.Controls;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The scripts that are due on one shard, with the execution of the first. */
final class ShardQueue implements AutoCloseable {
  private final ScriptShard shard;
  private final ShardHistory.Backlog backlog;
  private final Deque<ShardHistory.Due> due;
  private final Map<String, Script> scripts = new HashMap<>();
  private @Nullable ScriptExecution execution;
  private boolean hasToolTable;

  /**
   * Reads every due script, so that one which cannot run is refused before the first has started.
   */
  ShardQueue(ScriptShard shard, int attempt) {
    this.shard = shard;
    backlog = shard.history().backlog(shard.session(), attempt);
    due = new ArrayDeque<>(backlog.due());
    due.forEach(next -> scripts.put(next.file().path(), shard.read(next.file())));
    if (!due.isEmpty() && record().newDatabase && !shard.isSmall()) {
      record().newDatabase = false;
    }
  }

  ScriptShard shard() {
    return shard;
  }

  ShardHistory.Backlog backlog() {
    return backlog;
  }

  int size() {
    return due.size();
  }

  ShardHistory.Due first() {
    return due.getFirst();
  }

  ScriptRecord record() {
    return first().record();
  }

  Script scriptOf(ShardHistory.Due next) {
    return requireNonNull(scripts.get(next.file().path()));
  }

  Script script() {
    return scriptOf(first());
  }

  boolean isExecuting() {
    return execution != null;
  }

  ScriptExecution execution(Strategy strategy, Supplier<Controls> controls) {
    if (execution == null) {
      execution =
          new ScriptExecution(shard, first().file(), record(), script(), strategy, controls);
    }
    return execution;
  }

  /** Stores the records, and the other tool's rows for them. */
  void store(List<ScriptRecord> records) {
    if (!hasToolTable) {
      shard.history().createToolTable(shard.session());
      hasToolTable = true;
    }
    long now = System.currentTimeMillis();
    records.stream()
        .filter(record -> record.recordedAt == 0)
        .forEach(record -> record.recordedAt = now);
    shard.store(records);
  }

  /** Throws unless the statements that have run are still the beginning of the script. */
  void requireSameBeginning() {
    ScriptRecord record = record();
    ScriptRecord.BatchProgress batches = record.batchProgress;
    int begun = record.done + (batches == null ? 0 : 1);
    if (script()
        .digestBefore(begun)
        .equals(batches == null ? record.doneDigest : batches.digest())) {
      return;
    }
    if (record.hasEffects() && !record.repeatable) {
      throw Problem.needsAction(
              Reason.HistoryConflict,
              "The first %d statements of %s have run%s, and have been edited since."
                  .formatted(begun, record.subject(), batches == null ? "" : " wholly or in part"))
          .withRemedy(
              "Restore them, since only later statements may be changed. Other work needs a name of"
                  + " its own.");
    }
    record.advance(0, "");
    record.session = SessionState.NONE;
  }

  /** Records the first script as applied, and lets the next one continue its run. */
  void finishFirst(Duration retain) {
    requireNonNull(execution).finish();
    close();
    ScriptRecord record = due.removeFirst().record();
    record.state = ScriptRecord.State.Applied;
    record.finishedAt = System.currentTimeMillis();
    record.retainSeconds = retain.toSeconds();
    Set<String> names = requireNonNull(scripts.get(record.file)).names();
    // Only a script of its own needs these. A history goes along with the whole database.
    record.tables =
        record.file.isEmpty()
            ? shard.catalog().tables(shard.database().name()).stream()
                .filter(names::contains)
                .toList()
            : List.of();
    record.session =
        due.isEmpty()
            ? SessionState.NONE
            : record.session.leftFor(VersionFormat.valueOf(record.format));
    if (!due.isEmpty() && record().startedAt == 0) {
      record.next = record().version;
      record().continueFrom(record);
    }
    store(List.of(record));
  }

  @Override
  public void close() {
    if (execution != null) {
      execution.close();
      execution = null;
    }
  }
}
