package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import org.jspecify.annotations.Nullable;

/** What a {@link BackupSchedule} does. An edit applies to the backups that are created after it. */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record BackupScheduleSpec(
    @JsonPropertyDescription(
            "A cron line of five fields, such as \"0 2 * * *\", or @hourly, @daily, @weekly,"
                + " @monthly or @yearly.")
        @Required
        @Size(min = 1, max = 256)
        String schedule,
    @JsonPropertyDescription("The time zone of the cron line, such as Europe/Berlin.")
        @Default("UTC")
        @Size(min = 1, max = 64)
        String timeZone,
    @JsonPropertyDescription(
            "How many good backups are kept. Older ones are removed from the storage.")
        @Default("7")
        @Min(1)
        @Max(1000)
        int keep,
    @JsonPropertyDescription("Creates and removes no backup. Those that exist go on.")
        @Default("false")
        boolean suspend,
    @JsonPropertyDescription("The spec of each Backup.") @Required Template backup,
    @JsonPropertyDescription(
            "Restores each backup into this Keyspace, verifies it, and drops the tables again. A"
                + " backup is then good only once it has passed.")
        RestoreSpec.@Nullable Target testRestore) {

  /** The fields of a Backup that make sense for every backup. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record Template(
      String keyspace,
      @Nullable Tables tables,
      StorageSpec storage,
      @Nullable Follow follow,
      boolean readFromReplica,
      boolean positions,
      @JsonPropertyDescription(
              "Permits a backup that may miss changes, for the reasons in its status.plan.unsafe.")
          @Default("false")
          boolean allowUnsafe,
      @JsonPropertyDescription("How rows are copied, also by the test.")
          @Default("{\"threads\": 4}")
          WorkSpec.Copy copy,
      @JsonPropertyDescription("When a backup pauses or slows down for the sake of the servers.")
          @Default("{\"maxReplicaLag\": \"10s\"}")
          WorkSpec.Throttle throttle,
      @JsonPropertyDescription(
              "An HTTP call for each new phase or problem of a backup or its test.")
          @Nullable StatusHookSpec statusHook)
      implements BackupSettings {}
}
