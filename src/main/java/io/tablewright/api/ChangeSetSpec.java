package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Which work belongs to a {@link ChangeSet}, and where its state is reported. */
public record ChangeSetSpec(
    @JsonPropertyDescription("Chooses the work of this namespace by its labels.") @Required
        Selector selector,
    @JsonPropertyDescription(
            "With fewer members than this, the set is InProgress. A set without members always is.")
        @Min(1)
        @Max(100_000)
        @Nullable Integer expectedCount,
    @JsonPropertyDescription("The commit on which a GitHub check run shows the state.")
        @Nullable GitHub github) {

  /** A label selector of Kubernetes. An empty one selects all. */
  public record Selector(
      @JsonPropertyDescription("Labels that a member has.") @Size(max = 64)
          @Nullable Map<String, String> matchLabels,
      @JsonPropertyDescription("Further conditions, all of which a member meets.") @Size(max = 64)
          @Nullable List<Requirement> matchExpressions) {
    public boolean matches(Map<String, String> labels) {
      return (matchLabels == null || labels.entrySet().containsAll(matchLabels.entrySet()))
          && (matchExpressions == null
              || matchExpressions.stream().allMatch(each -> each.isMetBy(labels)));
    }
  }

  /** One condition on a label. */
  @ValidationRule(
      value = "(self.operator in ['In', 'NotIn']) == has(self.values)",
      message = "In and NotIn need values, and the other operators take none")
  public record Requirement(
      @JsonPropertyDescription("The label.") @Required @Size(min = 1, max = 317) String key,
      @JsonPropertyDescription("In, NotIn, Exists or DoesNotExist.") @Required Relation operator,
      @JsonPropertyDescription("The label's values, for In and NotIn.") @Size(min = 1, max = 256)
          @Nullable List<String> values) {
    boolean isMetBy(Map<String, String> labels) {
      boolean listed =
          values != null && labels.containsKey(key) && values.contains(labels.get(key));
      return switch (operator) {
        case In -> listed;
        case NotIn -> !listed;
        case Exists -> labels.containsKey(key);
        case DoesNotExist -> !labels.containsKey(key);
      };
    }
  }

  /** The operators of a selector. */
  public enum Relation {
    In,
    NotIn,
    Exists,
    DoesNotExist
  }

  /** The GitHub commit that gets a check run, and the credentials for creating it. */
  public record GitHub(
      @JsonPropertyDescription("The repository, as owner/name.")
          @Required
          @Size(max = 140)
          @Pattern("^[A-Za-z0-9][-_A-Za-z0-9]*/[.]*[-_A-Za-z0-9][-_.A-Za-z0-9]*$")
          String repository,
      @JsonPropertyDescription("The commit's whole hash.")
          @Required
          @Pattern("^([0-9a-fA-F]{40}|[0-9a-fA-F]{64})$")
          String commit,
      @JsonPropertyDescription(
              "A Secret in this namespace, labelled tablewright.io/credentials=true, with a GitHub"
                  + " App's appId and privateKey.")
          @Required
          @Size(max = 253)
          @Pattern(Names.REFERENCE)
          String secretName,
      @JsonPropertyDescription("The name of the check, as branch protection rules refer to it.")
          @Default("Tablewright")
          @Size(min = 1, max = 100)
          String checkName,
      @JsonPropertyDescription("Whether each member gets a check run of its own too.")
          @Default("false")
          boolean perMember) {}
}
