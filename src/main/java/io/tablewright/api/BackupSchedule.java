package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.Namespaced;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.ShortNames;
import io.fabric8.kubernetes.model.annotation.Version;

/** The resource that creates Backups at set times, tests them, and removes old ones. */
@Group(Names.GROUP)
@Version(Names.VERSION)
@ShortNames("bsched")
@Categories(Names.CATEGORY)
@ValidationRule(
    value = "size(self.metadata.name) <= 63",
    message = "the name must have at most 63 characters, since it becomes a label")
public final class BackupSchedule extends CustomResource<BackupScheduleSpec, BackupScheduleStatus>
    implements Namespaced {
  private static final long serialVersionUID = 1;

  @Override
  @Required
  @JsonPropertyDescription("When backups are taken, and how many are kept.")
  public BackupScheduleSpec getSpec() {
    return super.getSpec();
  }

  @Override
  @JsonPropertyDescription("The last backup, and the time of the next.")
  public BackupScheduleStatus getStatus() {
    return requireNonNullElse(super.getStatus(), BackupScheduleStatus.UNSEEN);
  }
}
