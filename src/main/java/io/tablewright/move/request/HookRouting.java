package io.tablewright.move.request;

import io.tablewright.transfer.hook.Hooks;
import java.util.Map;

/** A routing that publishes nothing, and tells the application only through hooks. */
public record HookRouting(Hooks hooks) implements Routing {
  @Override
  public void check() {
    hooks.check();
  }

  @Override
  public void publish(Map<String, String> tables) {}

  @Override
  public Routing reversed() {
    return new HookRouting(hooks.reversed());
  }
}
