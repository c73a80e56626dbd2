package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The combined state of a {@link ChangeSet}, and the state of each member. */
public record ChangeSetStatus(
    @JsonPropertyDescription(
            "The generation of the spec that was last acted on, or -1 before any was.")
        long observedGeneration,
    @JsonPropertyDescription(
            "The first of InProgress, Failed and ActionRequired that any member is, and otherwise"
                + " Succeeded.")
        @Nullable String state,
    @JsonPropertyDescription("Which members cause the state.") @Nullable String message,
    @JsonPropertyDescription("How many members have succeeded, out of how many.")
        @Nullable String succeeded,
    @JsonPropertyDescription("The first 250 members, in the order of their states.")
        List<Member> members,
    @JsonPropertyDescription("Ready, Reconciling, Stalled and, with github, Reported.")
        List<Condition> conditions,
    @JsonPropertyDescription(
            "When GitHub was asked for a new check run, until its answer is known. No second check"
                + " run is requested meanwhile.")
        @Nullable String checkRequestedAt) {
  static final ChangeSetStatus UNSEEN =
      new ChangeSetStatus(-1, null, null, null, List.of(), List.of(), null);

  /** A set has the first of these states that any member has. The names are part of the API. */
  public enum State {
    InProgress,
    Failed,
    ActionRequired,
    Succeeded
  }

  public ChangeSetStatus {
    members = requireNonNullElse(members, List.of());
    conditions = requireNonNullElse(conditions, List.of());
  }

  public ChangeSetStatus with(List<Condition> now, @Nullable String requestedAt) {
    return new ChangeSetStatus(
        observedGeneration, state, message, succeeded, members, now, requestedAt);
  }

  /** One member of the set. */
  public record Member(
      @JsonPropertyDescription("SchemaMigration, ShardMove, Backup or Restore.") @Required
          String kind,
      @JsonPropertyDescription("The member's name.") @Required String name,
      @JsonPropertyDescription("The Keyspace that the member changes, or a move's source.")
          @Required
          String keyspace,
      @JsonPropertyDescription("The member's label tablewright.io/environment.")
          @Nullable String environment,
      @JsonPropertyDescription("The member's phase.") @Required String phase,
      @JsonPropertyDescription(
              "The member's state: InProgress, Failed, ActionRequired or Succeeded.")
          @Required
          String state) {}
}
