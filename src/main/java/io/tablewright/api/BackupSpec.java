package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.tablewright.common.Json;
import io.tablewright.transfer.throttle.Throttle;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link Backup} writes, as {@link BackupSettings} describes. {@link WorkSpec} describes its
 * controls.
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record BackupSpec(
    String keyspace,
    @Nullable Tables tables,
    StorageSpec storage,
    @Nullable Follow follow,
    boolean readFromReplica,
    boolean positions,
    @JsonPropertyDescription(
            "Permits a backup that may miss changes, for the reasons in status.plan.unsafe.")
        boolean allowUnsafe,
    boolean suspend,
    @JsonPropertyDescription(
            "Ends the backup. Its files are removed only if it has no restore point.")
        boolean cancel,
    int attempt,
    @Nullable List<String> dependsOn,
    Approval approval,
    Copy copy,
    Throttle throttle,
    @Nullable StatusHookSpec statusHook)
    implements BackupSettings, StorageWorkSpec {

  @Override
  public List<String> change() {
    return List.of(Json.writeWithoutNulls(Arrays.asList(keyspace, tables, storage)));
  }

  @Override
  public List<String> keyspaces() {
    return List.of(keyspace);
  }
}
