package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import java.util.List;
import java.util.Optional;

/** A status condition, in the form that Kubernetes tools expect. */
public record Condition(
    @JsonPropertyDescription("The type of the condition, such as Ready.") @Required String type,
    @JsonPropertyDescription("True or False.") @Required String status,
    @JsonPropertyDescription("A stable code for the cause.") @Required String reason,
    @JsonPropertyDescription("The cause, and what to do about it.") @Required String message,
    @JsonPropertyDescription("The generation of the spec that this was decided for.")
        long observedGeneration,
    @JsonPropertyDescription("When the status last changed.") @Required String lastTransitionTime) {

  /** The condition types. The names are part of the API. */
  public enum Type {
    Ready,
    Reconciling,
    Stalled,
    Copied,
    CaughtUp,
    Verified,
    Throttled,
    Drifted,
    Reported,
    Restorable;

    public Optional<Condition> in(List<Condition> conditions) {
      return conditions.stream().filter(condition -> condition.type().equals(name())).findFirst();
    }

    public boolean holdsIn(List<Condition> conditions) {
      return in(conditions).filter(Condition::holds).isPresent();
    }
  }

  public boolean holds() {
    return status.equals("True");
  }
}
