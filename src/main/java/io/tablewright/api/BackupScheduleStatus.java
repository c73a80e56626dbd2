package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The state of a {@link BackupSchedule}. */
public record BackupScheduleStatus(
    @JsonPropertyDescription(
            "The generation of the spec that was last acted on, or -1 before any was.")
        long observedGeneration,
    @JsonPropertyDescription("Ready, Reconciling, Stalled and, with testRestore, Restorable.")
        List<Condition> conditions,
    @JsonPropertyDescription("The last scheduled time for which a Backup was created.")
        @Nullable String lastScheduleTime,
    @JsonPropertyDescription("The next scheduled time.") @Nullable String nextScheduleTime,
    @JsonPropertyDescription("The time of the last restore point of any of its backups.")
        @Nullable String newestRestorePoint,
    @JsonPropertyDescription(
            "The second scheduled time after the last restore point, by which a newer one is"
                + " overdue.")
        @Nullable String overdueTime) {
  static final BackupScheduleStatus UNSEEN =
      new BackupScheduleStatus(-1, List.of(), null, null, null, null);

  public BackupScheduleStatus {
    conditions = requireNonNullElse(conditions, List.of());
  }
}
