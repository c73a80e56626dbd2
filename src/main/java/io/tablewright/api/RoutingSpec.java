package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How applications learn of a move's new shards. */
@ValidationRule(
    value = "has(self.configMapName) || has(self.serviceName) || has(self.hooks)",
    message = "set configMapName, serviceName or hooks")
@ValidationRule(
    value = "!has(self.disconnectUsers) || has(self.serviceName)",
    message = "disconnectUsers needs serviceName")
public record RoutingSpec(
    @JsonPropertyDescription(
            "The ConfigMap, in this namespace, that receives the new shards once the old ones are"
                + " fenced. It is created if missing. An existing one must be labelled"
                + " tablewright.io/routing=true.")
        @Size(max = 253)
        @Pattern(Names.REFERENCE)
        @Nullable String configMapName,
    @JsonPropertyDescription(
            "An ExternalName or selectorless Service in this namespace, labelled"
                + " tablewright.io/routing=true, that is pointed at the one target shard.")
        @Size(max = 63)
        @Pattern(Names.REFERENCE)
        @Nullable String serviceName,
    @JsonPropertyDescription(
            "HTTP calls around the cutover. Their hosts must be on the operator's allow-list.")
        @Nullable HookSpec hooks,
    @JsonPropertyDescription(
            "MySQL user names, without hosts. For a minute after the Service is repointed, their"
                + " connections to the moved database on the source are ended, so that their pools"
                + " reconnect.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Size(min = 1, max = 256)
        @Nullable List<String> disconnectUsers) {

  /** A routing that disconnects nobody. */
  public RoutingSpec(
      @Nullable String configMapName, @Nullable String serviceName, @Nullable HookSpec hooks) {
    this(configMapName, serviceName, hooks, null);
  }

  /** The HTTP hooks that are called around a cutover. */
  @ValidationRule(
      value =
          "self.timeout.matches('"
              + Durations.FORM
              + "') && !self.timeout.contains('d') && duration(self.timeout) >= duration('100ms')"
              + " && duration(self.timeout) <= duration('5m')",
      fieldPath = ".timeout",
      message = "must be a duration from 100ms to 5m")
  @ValidationRule(
      value = "has(self.beforeFence) || has(self.afterSwitch) || has(self.afterAbort)",
      message = "set beforeFence, afterSwitch or afterAbort")
  public record HookSpec(
      @JsonPropertyDescription(
              "A Secret in this namespace, labelled tablewright.io/credentials=true, whose entry"
                  + " signingKey signs the calls.")
          @Required
          @Size(max = 253)
          @Pattern(Names.REFERENCE)
          String secretName,
      @JsonPropertyDescription(
              "The URL that is called before each attempt to cut over. Any answer but 2xx postpones"
                  + " the attempt.")
          @Size(max = 2048)
          @Nullable String beforeFence,
      @JsonPropertyDescription(
              "The URL that is called once the cutover is in effect, until it answers 2xx.")
          @Size(max = 2048)
          @Nullable String afterSwitch,
      @JsonPropertyDescription(
              "The URL that is called when an attempt has been given up, until it answers 2xx.")
          @Size(max = 2048)
          @Nullable String afterAbort,
      @JsonPropertyDescription("The longest that one call may take.")
          @Default("10s")
          @Size(min = 1, max = 32)
          String timeout) {}
}
