package io.tablewright.transfer.progress;

import io.tablewright.transfer.job.JobSteps;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The last that is known of each shard. It outlasts the connections to them. */
final class ShardProgressTracker {
  private final Map<String, JobStatus.ShardProgress> known = new LinkedHashMap<>();
  private List<JobSteps.ShardState> states = List.of();

  ShardProgressTracker(List<JobStatus.ShardProgress> previous) {
    previous.forEach(shard -> known.put(shard.name(), shard));
  }

  /** A lone shard has nothing to say that the work's own progress does not. */
  void found(List<JobSteps.ShardState> found) {
    states = found.size() > 1 ? found : List.of();
    known.keySet().retainAll(states.stream().map(JobSteps.ShardState::name).toList());
    for (JobSteps.ShardState state : states) {
      JobStatus.ShardProgress last =
          known.getOrDefault(
              state.name(), new JobStatus.ShardProgress(state.name(), Phase.Pending, 0, 0, null));
      known.put(state.name(), state.cutOver() ? last.at(Phase.Completed) : last);
    }
  }

  void read(Function<JobSteps.ShardState, JobStatus.ShardProgress> gauge) {
    states.stream()
        .filter(state -> !state.cutOver())
        .forEach(state -> known.put(state.name(), gauge.apply(state)));
  }

  void clear() {
    known.clear();
  }

  /** What the work does to all of them at once is each one's phase too. */
  List<JobStatus.ShardProgress> at(Phase phase) {
    return known.values().stream()
        .map(
            shard ->
                phase.isFinal() || (phase == Phase.CuttingOver && !shard.phase().isFinal())
                    ? shard.at(phase)
                    : shard)
        .toList();
  }
}
