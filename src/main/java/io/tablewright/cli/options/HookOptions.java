package io.tablewright.cli.options;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.api.Work;
import io.tablewright.binding.hook.HookSender;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.AllowList;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The options that give the work of {@code run} its hooks, and the source of their signing keys.
 */
public final class HookOptions {
  private static final String KEY_VARIABLE = "TABLEWRIGHT_HOOK_KEY";

  /** What a hook from an option has as its {@code secretName}, which the spec requires. */
  private static final String KEY_SECRET = "tablewright-hook-key";

  @Option(
      names = "--before-fence",
      paramLabel = "URL",
      description =
          "A hook that is called before each attempt to cut over, and can postpone it. Hooks are"
              + " signed with the key in "
              + KEY_VARIABLE
              + ".")
  @Nullable String beforeFence;

  @Option(
      names = "--after-switch",
      paramLabel = "URL",
      description = "A hook that is called once the cutover is in effect.")
  @Nullable String afterSwitch;

  @Option(
      names = "--after-abort",
      paramLabel = "URL",
      description = "A hook that is called when an attempt to cut over has been given up.")
  @Nullable String afterAbort;

  @Option(
      names = "--status-hook",
      paramLabel = "URL",
      description = "A hook that is told of each new phase or problem, and holds nothing up.")
  @Nullable String statusHook;

  /** Writes the options into the spec of a migration or a move. */
  public void applyTo(ObjectNode spec) {
    String cutoverHooks = spec.has("from") ? "/routing/hooks" : "/hooks";
    put(spec, cutoverHooks, "beforeFence", beforeFence);
    put(spec, cutoverHooks, "afterSwitch", afterSwitch);
    put(spec, cutoverHooks, "afterAbort", afterAbort);
    applyStatusHookTo(spec);
  }

  public void applyStatusHookTo(ObjectNode spec) {
    put(spec, "/statusHook", "url", statusHook);
  }

  private static void put(ObjectNode spec, String path, String field, @Nullable String url) {
    if (url != null) {
      ObjectNode hook = spec.withObject(path, JsonNode.OverwriteMode.ALL, true).put(field, url);
      hook.putIfAbsent("secretName", hook.textNode(KEY_SECRET));
    }
  }

  /** Any host may be called, since whoever runs the command could call it anyway. */
  public static HookSender sender(WorkBundle bundle, Work work) {
    return new HookSender(
        AllowList.ANY,
        secretName ->
            bundle
                .signingKey(work.getMetadata().getNamespace(), secretName)
                .orElseGet(() -> keyFromEnvironment(secretName)));
  }

  private static String keyFromEnvironment(String secretName) {
    String key = System.getenv(KEY_VARIABLE);
    if (key == null || key.getBytes(UTF_8).length < HookSender.MIN_KEY_BYTES) {
      throw Problem.needsAction(
              Reason.HookFailed,
              "The hooks have no signing key of %d bytes or more."
                  .formatted(HookSender.MIN_KEY_BYTES))
          .withRemedy(
              "Set %s%s."
                  .formatted(
                      KEY_VARIABLE,
                      secretName.equals(KEY_SECRET)
                          ? ""
                          : ", or add Secret " + secretName + " with -f"));
    }
    return key;
  }
}
