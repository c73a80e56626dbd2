package io.tablewright.transfer.progress;

import io.tablewright.transfer.job.Work;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** The last that is known of each shard. It outlasts the connections to them. */
final class ShardTally {
  private final Map<String, Snapshot.ShardProgress> known = new LinkedHashMap<>();
  private List<Work.ShardState> states = List.of();

  ShardTally(List<Snapshot.ShardProgress> previous) {
    previous.forEach(shard -> known.put(shard.name(), shard));
  }

  /** A lone shard has nothing to say that the work's own progress does not. */
  void found(List<Work.ShardState> found) {
    states = found.size() > 1 ? found : List.of();
    known.keySet().retainAll(states.stream().map(Work.ShardState::name).toList());
    for (Work.ShardState state : states) {
      Snapshot.ShardProgress last =
          known.getOrDefault(
              state.name(), new Snapshot.ShardProgress(state.name(), Phase.Pending, 0, 0, null));
      known.put(state.name(), state.cutOver() ? last.at(Phase.Completed) : last);
    }
  }

  void read(Function<Work.ShardState, Snapshot.ShardProgress> gauge) {
    states.stream()
        .filter(state -> !state.cutOver())
        .forEach(state -> known.put(state.name(), gauge.apply(state)));
  }

  void clear() {
    known.clear();
  }

  /** What the work does to all of them at once is each one's phase too. */
  List<Snapshot.ShardProgress> at(Phase phase) {
    return known.values().stream()
        .map(
            shard ->
                phase.isFinal() || (phase == Phase.CuttingOver && !shard.phase().isFinal())
                    ? shard.at(phase)
                    : shard)
        .toList();
  }
}
