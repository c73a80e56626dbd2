package io.tablewright.transfer.progress;

import io.tablewright.transfer.job.JobSteps;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Keeps the last known progress of each shard, so that it is still shown between attempts. */
final class ShardProgressTracker {
  private final Map<String, JobStatus.ShardProgress> known = new LinkedHashMap<>();
  private List<JobSteps.ShardState> states = List.of();

  ShardProgressTracker(List<JobStatus.ShardProgress> previous) {
    previous.forEach(shard -> known.put(shard.name(), shard));
  }

  /** Sets which shards there are. A single shard is not listed, since its progress is the job's. */
  void setStates(List<JobSteps.ShardState> found) {
    states = found.size() > 1 ? found : List.of();
    known.keySet().retainAll(states.stream().map(JobSteps.ShardState::name).toList());
    for (JobSteps.ShardState state : states) {
      JobStatus.ShardProgress last =
          known.getOrDefault(
              state.name(), new JobStatus.ShardProgress(state.name(), Phase.Pending, 0, 0, null));
      known.put(state.name(), state.cutOver() ? last.at(Phase.Completed) : last);
    }
  }

  void update(Function<JobSteps.ShardState, JobStatus.ShardProgress> progressOf) {
    states.stream()
        .filter(state -> !state.cutOver())
        .forEach(state -> known.put(state.name(), progressOf.apply(state)));
  }

  void clear() {
    known.clear();
  }

  /**
   * Lists the shards. A final phase, or the cutover, applies to all shards at once, and so replaces
   * each shard's own phase.
   */
  List<JobStatus.ShardProgress> shardsForPhase(Phase phase) {
    return known.values().stream()
        .map(
            shard ->
                phase.isFinal() || (phase == Phase.CuttingOver && !shard.phase().isFinal())
                    ? shard.at(phase)
                    : shard)
        .toList();
  }
}
