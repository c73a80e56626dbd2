package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.ShortNames;
import io.fabric8.kubernetes.model.annotation.Version;

/** The resource that sums up the work with certain labels in one state. */
@Group(Names.GROUP)
@Version(Names.VERSION)
@ShortNames("cset")
@Categories(Names.CATEGORY)
public final class ChangeSet extends CustomResource<ChangeSetSpec, ChangeSetStatus>
    implements Namespaced {
  private static final long serialVersionUID = 1;

  @Override
  @Required
  @JsonPropertyDescription("Which work belongs to the set, and where its state is reported.")
  public ChangeSetSpec getSpec() {
    return super.getSpec();
  }

  @Override
  @JsonPropertyDescription("The state of the members, together and each by itself.")
  public ChangeSetStatus getStatus() {
    return requireNonNullElse(super.getStatus(), ChangeSetStatus.UNSEEN);
  }
}
