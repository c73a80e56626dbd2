package io.tablewright.script.job;

import io.tablewright.common.Problem;
import io.tablewright.script.record.ScriptRecord;
import java.util.Optional;

/** Tells the user what a script that has stopped leaves in effect. */
final class ScriptMessages {
  private ScriptMessages() {}

  static String earlierChanges(ScriptRecord record) {
    if (record.state != ScriptRecord.State.Running) {
      return "";
    }
    Optional<String> batches = record.unfinishedBatches();
    if (batches.isPresent()) {
      return batches.get()
          + " That and the statements before it stay in effect, and a rerun goes on from there.";
    }
    if (record.hasEffects() && record.done == 0) {
      return "A rerun starts again at the first statement of %s.".formatted(record.subject());
    }
    if (record.hasEffects()) {
      return "The first %s of %s %s in effect, and a rerun goes on from there."
          .formatted(
              record.done == 1 ? "statement" : record.done + " statements",
              record.subject(),
              record.done == 1 ? "stays" : "stay");
    }
    return record.file.isEmpty()
        ? ""
        : "Nothing of %s is in effect, and the versions before it stay.".formatted(record.file);
  }

  static Problem explain(Problem failure, ScriptRecord record) {
    String earlier = earlierChanges(record);
    return earlier.isEmpty() ? failure : failure.afterOtherChanges(earlier);
  }
}
