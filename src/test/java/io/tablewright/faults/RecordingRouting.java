package io.tablewright.faults;

import io.fabric8.kubernetes.api.model.Event;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.move.request.Routing;
import io.tablewright.transfer.hook.Hooks;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * A routing that reports its publications and hook calls to the test. It blocks while the proxy is
 * frozen and fails while the proxy is down, as the rest of the operator process would.
 *
 * @param onPublish is called with true for a revert's routing, and otherwise with false
 * @param calls receives the hook calls, or is null if there are no hooks
 */
record RecordingRouting(
    FaultProxy network,
    Consumer<Boolean> onPublish,
    boolean isRevert,
    BiConsumer<Hooks.Event, String> calls)
    implements Routing, Hooks {
  RecordingRouting(FaultProxy network, Consumer<Boolean> onPublish) {
    this(network, onPublish, false, null);
  }

  private void requireConnected() {
    network.awaitThaw();
    if (network.isDown()) {
      throw Problem.waiting(Reason.ServerUnreachable, "This process is cut off.");
    }
  }

  @Override
  public void check() {}

  @Override
  public void publish(Map<String, String> tables) {
    requireConnected();
    onPublish.accept(isRevert);
  }

  @Override
  public RecordingRouting reversed() {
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
    requireConnected();
    calls.accept(event, attempt);
    return Optional.empty();
  }
}
