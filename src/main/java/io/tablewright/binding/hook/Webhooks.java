package io.tablewright.binding.hook;

import io.fabric8.kubernetes.api.model.Event;
import io.tablewright.api.RoutingSpec;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.MoveSelectionMapper;
import io.tablewright.move.request.Tenant;
import io.tablewright.transfer.hook.Hooks;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Calls the hooks around a cutover as signed HTTP requests.
 *
 * @param workFields the fields that describe the work in every request body
 */
public record Webhooks(RoutingSpec.HookSpec spec, HookSender sender, Map<String, Object> workFields)
    implements Hooks {
  /** Returns the cutover hooks that the work's spec names. */
  public static Hooks of(Work work, HookSender sender) {
    Map<String, Object> fields =
        new HashMap<>(
            Map.of(
                "namespace",
                work.getMetadata().getNamespace(),
                "name",
                work.getMetadata().getName(),
                "revert",
                false));
    if (work.getSpec() instanceof SchemaMigrationSpec migration && migration.hooks() != null) {
      fields.putAll(Map.of("kind", work.getKind(), "keyspace", migration.keyspace()));
      return new Webhooks(migration.hooks(), sender, fields);
    }
    if (work.getSpec() instanceof ShardMoveSpec move
        && move.routing() != null
        && move.routing().hooks() != null) {
      Tenant tenant = MoveSelectionMapper.of(move).tenant();
      fields.putAll(
          Map.of(
              "from",
              move.from().keyspace(),
              "to",
              move.to().keyspace(),
              "tenant",
              tenant == null ? List.of() : tenant.values()));
      return new Webhooks(move.routing().hooks(), sender.forRouting(), fields);
    }
    return Hooks.NONE;
  }

  @Override
  public void check() {
    Stream.of(Event.values()).forEach(this::address);
    sender.sign(spec.secretName(), "");
  }

  @Override
  public boolean areSet() {
    return true;
  }

  @Override
  public Hooks reversed() {
    Map<String, Object> fields = new HashMap<>(workFields);
    fields.put("revert", true);
    fields.computeIfPresent("from", (_field, _keyspace) -> workFields.get("to"));
    fields.computeIfPresent("to", (_field, _keyspace) -> workFields.get("from"));
    return new Webhooks(spec, sender, fields);
  }

  @Override
  public Optional<String> call(Event event, String attempt) {
    Map<String, Object> fields = new HashMap<>(workFields);
    fields.putAll(Map.of("event", event, "attempt", attempt));
    return address(event)
        .flatMap(
            uri ->
                sender.post(uri, spec.secretName(), spec.timeout(), attempt + "-" + event, fields));
  }

  private Optional<URI> address(Event event) {
    String url =
        switch (event) {
          case BeforeFence -> spec.beforeFence();
          case AfterSwitch -> spec.afterSwitch();
          case AfterAbort -> spec.afterAbort();
        };
    return Optional.ofNullable(url).map(text -> sender.permitted(event.name(), text));
  }
}
