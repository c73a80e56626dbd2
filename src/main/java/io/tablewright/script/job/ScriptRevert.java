package io.tablewright.script.job;

import io.tablewright.script.record.PartId;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.ScriptRecords;
import io.tablewright.script.record.UndoStep;
import io.tablewright.script.run.ScriptShard;
import io.tablewright.script.run.ScriptUndo;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.StatementRun;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * Takes back the newest script, one undo step at a time from its last, on every shard that has it.
 */
record ScriptRevert(
    ScriptJob job, List<ScriptShard> shards, Supplier<Controls> controls, StatementRun.Host host) {
  ScriptSteps.Outcome run() {
    Map<ScriptShard, ScriptRecord> records = new LinkedHashMap<>();
    int attempt = controls.get().lifecycle().attempt();
    shards.forEach(
        shard ->
            shard
                .history()
                .toRevert(shard.session(), attempt)
                .ifPresent(record -> records.put(shard, record)));
    // A shard that the newest script has not reached must keep the one before it.
    records.values().stream()
        .max(
            Comparator.comparing(
                    (ScriptRecord record) ->
                        record.state == ScriptRecord.State.Reverting
                            || record.state == ScriptRecord.State.Reverted)
                .thenComparing(ScriptRecords.OLDEST_FIRST))
        .ifPresent(
            newest ->
                records
                    .values()
                    .removeIf(
                        record ->
                            !record.version.equals(newest.version)
                                || record.state == ScriptRecord.State.Reverted));
    begin(records, attempt);
    while (!records.isEmpty()) {
      if (host.isStopped()) {
        return ScriptSteps.Outcome.STOPPED;
      }
      Map.Entry<ScriptShard, ScriptRecord> next =
          Collections.max(
              records.entrySet(), Comparator.comparingInt(entry -> entry.getValue().undo.size()));
      ScriptRecord record = next.getValue();
      if (record.undo.isEmpty()) {
        record.state = ScriptRecord.State.Reverted;
        // An attempt that was raised to retry this revert must not start the next one.
        record.revertAttempt = controls.get().lifecycle().attempt();
        record.finishedAt = System.currentTimeMillis();
        next.getKey().store(List.of(record));
        records.remove(next.getKey());
        continue;
      }
      UndoStep step = record.undo.get(record.undo.size() - 1);
      if (step.kind() == UndoStep.Kind.MIGRATION || step.kind() == UndoStep.Kind.TABLE) {
        handOver(records, step, record);
        return ScriptSteps.Outcome.HANDED_OVER;
      }
      if (host.isPostponed() && !record.partlyReverted) {
        return ScriptSteps.Outcome.POSTPONED;
      }
      // Stored first, because a crash may follow the DROP of a program that is to be restored.
      record.partlyReverted = true;
      next.getKey().write(record);
      new ScriptUndo(next.getKey(), record).undo(step);
      record.undo.remove(record.undo.size() - 1);
      next.getKey().write(record);
    }
    return ScriptSteps.Outcome.FINISHED;
  }

  private void begin(Map<ScriptShard, ScriptRecord> records, int attempt) {
    if (records.values().stream()
        .noneMatch(record -> record.state == ScriptRecord.State.Reverting)) {
      records.forEach(
          (shard, record) ->
              new ScriptUndo(shard, record).requirePossible(controls.get().retention().retain()));
      records.forEach(
          (shard, record) ->
              record
                  .unfinishedBatches()
                  .ifPresent(
                      sentence -> host.warn("On %s: %s".formatted(shard.database(), sentence))));
      records.values().stream()
          .limit(1)
          .forEach(
              record ->
                  ScriptRecord.keptStatements(record.subject(), record.keptLines)
                      .ifPresent(host::warn));
    }
    records.forEach(
        (shard, record) -> {
          if (record.state != ScriptRecord.State.Reverting) {
            record.state = ScriptRecord.State.Reverting;
            record.revertAttempt = attempt;
            record.open = null;
            shard.write(record);
          }
        });
  }

  private void handOver(Map<ScriptShard, ScriptRecord> records, UndoStep step, ScriptRecord first) {
    Map<ScriptShard, ScriptRecord> alike = new LinkedHashMap<>(records);
    alike
        .values()
        .removeIf(
            record ->
                record.undo.isEmpty() || !record.undo.get(record.undo.size() - 1).equals(step));
    PartId id =
        step.migration() != null
            ? step.migration()
            : alike.values().stream()
                .map(record -> record.open)
                .filter(Objects::nonNull)
                .map(ScriptRecord.OpenPart::id)
                .findFirst()
                .orElse(PartId.random(job.owner()));
    alike.forEach(
        (shard, record) -> {
          record.open = new ScriptRecord.OpenPart(id, first.done, "", alike.size(), "", "");
          shard.write(record);
        });
  }
}
