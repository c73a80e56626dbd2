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

/** The fields that a {@link Backup} shares with the template in a {@link BackupSchedule}. */
public interface BackupSettings {
  @JsonPropertyDescription(
      "The Keyspace to back up, in this namespace. Frozen once a backup has started.")
  @Required
  @Size(max = 253)
  @Pattern(Names.REFERENCE)
  String keyspace();

  @JsonPropertyDescription(
      "Which tables are backed up. By default, all. Frozen once a backup has started.")
  @Nullable Tables tables();

  @JsonPropertyDescription("Where the files go. Frozen once a backup has started.")
  @Required
  StorageSpec storage();

  @JsonPropertyDescription(
      "Keeps adding restore points. Removing it completes the backup. It cannot be added once a"
          + " backup has started.")
  @Nullable Follow follow();

  @JsonPropertyDescription(
      "Reads each shard from its first replica, or from its host if it lists none, and writes"
          + " nothing there. It needs GTIDs.")
  @Default("false")
  boolean readFromReplica();

  @JsonPropertyDescription(
      "Gives each restore point its exact binlog position, from which a replica can start. Writers"
          + " wait for a moment each time.")
  @Default("false")
  boolean positions();

  /** Which tables are backed up. */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  record Tables(
      @JsonPropertyDescription("Names, or patterns with * and ?. By default, every table.")
          @Size(min = 1, max = 4096)
          @Nullable List<String> include,
      @JsonPropertyDescription("Names or patterns of tables and views to leave out.")
          @Size(max = 4096)
          @Nullable List<String> exclude) {}

  /** How a backup follows its source. */
  @ValidationRule(
      value =
          "self.interval.matches('"
              + Durations.FORM
              + "') && (self.interval.contains('d') || duration(self.interval) >= duration('1s'))",
      fieldPath = ".interval",
      message = "must be a duration of 1s or more, such as 30s or 5m")
  record Follow(
      @JsonPropertyDescription("The time between restore points.")
          @Default("1m")
          @Size(min = 1, max = 32)
          String interval) {}
}
