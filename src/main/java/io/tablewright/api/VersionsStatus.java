package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Which versions have run. */
public record VersionsStatus(
    @JsonPropertyDescription("How many versions are in effect.") int applied,
    @JsonPropertyDescription("How many have yet to run.") int pending,
    @JsonPropertyDescription(
            "The version that is running or waiting, to which status.plan belongs.")
        @Nullable String next,
    @JsonPropertyDescription(
            "The last fifty versions, oldest first. tablewright history lists all.")
        @Required
        List<Version> history) {

  /** One version, or in {@code tablewright history} any migration. */
  public record Version(
      @JsonPropertyDescription("The version. A repeatable file has R: and its description.")
          @Required
          String version,
      @JsonPropertyDescription("The file.") @Required String source,
      @JsonPropertyDescription("Running, Applied, Reverting or Reverted.") @Required String state,
      @JsonPropertyDescription("When it reached that state, if that is known.")
          @Nullable String finishedAt,
      @JsonPropertyDescription("How long it ran, including any wait for its cutover.")
          @Nullable String took,
      @JsonPropertyDescription(
              "The methods of its plan. For an adopted version, the tool that ran it, Baseline or"
                  + " SingleFile.")
          @Required
          List<String> methods,
      @JsonPropertyDescription("Until when revert can take it back, if it can.")
          @Nullable String revertibleUntil) {}
}
