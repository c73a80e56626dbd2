package io.tablewright.faults;

import io.fabric8.kubernetes.api.model.Event;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.request.Hooks;
import io.tablewright.move.request.Routing;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * The routing of a process behind a network.
 *
 * @param onPublish is told whether it is the way back
 * @param calls receives the hooks' calls, or is null if there are no hooks
 */
record RecordingRouting(
    FaultProxy network,
    Consumer<Boolean> onPublish,
    boolean back,
    BiConsumer<Hooks.Event, String> calls)
    implements Routing, Hooks {
  RecordingRouting(FaultProxy network, Consumer<Boolean> onPublish) {
    this(network, onPublish, false, null);
  }

  private void requireAlive() {
    network.awaitThaw();
    if (network.isDown()) {
      throw Problem.waiting(Reason.ServerUnreachable, "This process is cut off.");
    }
  }

  @Override
  public void check() {}

  @Override
  public void publish(Map<String, String> tables) {
    requireAlive();
    onPublish.accept(back);
  }

  @Override
  public Routing reversed() {
    return new RecordingRouting(network, onPublish, true, calls);
  }

  @Override
  public Hooks hooks() {
    return this;
  }

  @Override
  public boolean areSet() {
    return calls != null;
  }

  @Override
  public Optional<String> call(Event event, String attempt) {
    requireAlive();
    calls.accept(event, attempt);
    return Optional.empty();
  }
}
