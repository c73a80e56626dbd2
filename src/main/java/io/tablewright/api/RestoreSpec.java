package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.IntOrString;
import io.tablewright.common.Json;
import io.tablewright.transfer.throttle.Throttle;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a {@link Restore} loads. {@link WorkSpec} describes its controls. */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record RestoreSpec(
    @JsonPropertyDescription("The backup. Frozen once work has started.") @Required Source from,
    @JsonPropertyDescription(
            "Loads the last restore point at or before this time, such as 2026-12-24T10:15:00Z. By"
                + " default, the newest. Frozen once work has started.")
        @Size(max = 40)
        @Pattern(
            "^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}([.][0-9]{1,9})?(Z|[-+][0-9]{2}:[0-9]{2})$")
        @Nullable String at,
    @JsonPropertyDescription(
            "Where the tables go, in any shard layout. Frozen once work has started.")
        @Required
        Target to,
    @JsonPropertyDescription(
            "Which tables are restored, and under which names. By default, all. Frozen once work"
                + " has started.")
        ShardMoveSpec.@Nullable Tables tables,
    @JsonPropertyDescription("Restores only the rows of one tenant. Frozen once work has started.")
        @Nullable TenantSelection tenant,
    @JsonPropertyDescription(
            "Loads and verifies the tables under internal names, and then drops them. Frozen once"
                + " work has started.")
        @Default("false")
        boolean verifyOnly,
    @JsonPropertyDescription(
            "Permits what status.plan.unsafe lists, such as leaving out a foreign key that would"
                + " cross shards.")
        boolean allowUnsafe,
    boolean suspend,
    boolean cancel,
    int attempt,
    @Nullable List<String> dependsOn,
    Approval approval,
    Copy copy,
    Throttle throttle,
    @Nullable StatusHookSpec statusHook)
    implements StorageWorkSpec {

  /** The backup to load. */
  @ValidationRule(
      value = "has(self.backup) || has(self.storage)",
      message = "set backup, storage or both")
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record Source(
      @JsonPropertyDescription(
              "The backup's name. Without storage, it is a Backup in this namespace.")
          @Size(max = 253)
          @Pattern(Names.REFERENCE)
          @Nullable String backup,
      @JsonPropertyDescription(
              "Where the files are, so that no Backup is needed. Without backup, the one with the"
                  + " last restore point is taken.")
          @Nullable StorageSpec storage) {}

  /** The Keyspace to load into. */
  public record Target(
      @JsonPropertyDescription("A Keyspace in this namespace.")
          @Required
          @Size(max = 253)
          @Pattern(Names.REFERENCE)
          String keyspace) {}

  /** The rows of one tenant. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record TenantSelection(
      @JsonPropertyDescription(
              "The column that holds the tenant, in the tables that have no rule of their own.")
          @Required
          @Size(min = 1, max = 64)
          String column,
      @JsonPropertyDescription(
              "The tenant's values: integers, text, or quoted bytes such as \"0xCAFE\".")
          @Required
          @Size(min = 1, max = 256)
          List<IntOrString> values,
      @JsonPropertyDescription("By name, the tables that are tied to the tenant in another way.")
          @Size(max = 1024)
          @Nullable Map<String, TenantRule> tables) {}

  /** How one table is tied to the tenant. */
  @ValidationRule(
      value = "has(self.column) != self.reference",
      message = "set one of column and reference: true")
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record TenantRule(
      @JsonPropertyDescription("This table's own tenant column.") @Size(min = 1, max = 64)
          @Nullable String column,
      @JsonPropertyDescription("Whether the whole table is restored.") @Default("false")
          boolean reference) {}

  @Override
  public List<String> change() {
    return List.of(Json.writeWithoutNulls(Arrays.asList(from, at, to, tables, tenant, verifyOnly)));
  }

  @Override
  public List<String> keyspaces() {
    return List.of(to.keyspace());
  }
}
