package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.job.MigrationJob;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.hook.Hooks;
import io.tablewright.transfer.job.Job;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Adds hooks to a migration's scenario, and checks that each call tells the truth about the shards.
 */
final class MigrationWithHooks implements FaultScenario {
  private final ScriptedMigration migration;
  private final Map<String, Set<Hooks.Event>> calls = new ConcurrentHashMap<>();
  private final List<String> violations = new CopyOnWriteArrayList<>();

  MigrationWithHooks(ScriptedMigration migration) {
    this.migration = migration;
  }

  @Override
  public Job job(FaultProxy network) {
    return ((MigrationJob) migration.job(network))
        .withHooks(new RecordingRouting(network, _isRevert -> {}, false, this::called));
  }

  private void called(Hooks.Event event, String attempt) {
    calls.computeIfAbsent(attempt, _attempt -> ConcurrentHashMap.newKeySet()).add(event);
    for (TestDatabase shard : databases()) {
      boolean changed =
          migration.expected().entrySet().stream()
              .allMatch(query -> query.getValue().equals(shard.value(query.getKey())));
      if (changed != (event == Hooks.Event.AfterSwitch)) {
        violations.add(
            "%s while %s was %s".formatted(event, shard.name(), changed ? "changed" : "unchanged"));
      }
    }
  }

  @Override
  public boolean beginsCutover(String statement) {
    return FaultPoint.Effect.CUTOVER_STATE.isIn(statement);
  }

  @Override
  public Writer writer() {
    return migration.writer();
  }

  @Override
  public List<TestDatabase> databases() {
    return migration.databases();
  }

  @Override
  public void assertDone() {
    migration.assertDone();
    assertThat(violations).isEmpty();
    assertThat(calls.values())
        .as("every attempt was ended, and one by a switch")
        .allMatch(
            events ->
                events.contains(Hooks.Event.AfterAbort) != events.contains(Hooks.Event.AfterSwitch))
        .filteredOn(events -> events.contains(Hooks.Event.AfterSwitch))
        .singleElement()
        .matches(events -> events.contains(Hooks.Event.BeforeFence));
  }
}
