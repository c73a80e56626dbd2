package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.ShortNames;
import io.fabric8.kubernetes.model.annotation.Version;

/** The resource that asks for a consistent backup of a Keyspace. */
@Group(Names.GROUP)
@Version(Names.VERSION)
@ShortNames("tbak")
@Categories(Names.CATEGORY)
@ValidationRule(
    value = Work.NOT_FROZEN + " || self.spec.keyspace == oldSelf.spec.keyspace",
    fieldPath = ".spec.keyspace",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value = Work.NOT_FROZEN + " || self.spec.storage == oldSelf.spec.storage",
    fieldPath = ".spec.storage",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value =
        Work.NOT_FROZEN
            + " || (has(self.spec.tables) ? has(oldSelf.spec.tables) && self.spec.tables =="
            + " oldSelf.spec.tables : !has(oldSelf.spec.tables))",
    fieldPath = ".spec.tables",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value = Work.NOT_FROZEN + " || !has(self.spec.follow) || has(oldSelf.spec.follow)",
    fieldPath = ".spec.follow",
    message = "cannot be added once the backup has started. Apply a new Backup")
public final class Backup extends CustomResource<BackupSpec, WorkStatus> implements Work {
  private static final long serialVersionUID = 1;

  @Override
  @Required
  @JsonPropertyDescription("The backup, and the controls over it.")
  public BackupSpec getSpec() {
    return super.getSpec();
  }

  @Override
  @JsonPropertyDescription("How far the backup has got, and its restore points.")
  public WorkStatus getStatus() {
    return requireNonNullElse(super.getStatus(), WorkStatus.UNSEEN);
  }

  @Override
  public void replaceStatus(WorkStatus next) {
    setStatus(next);
  }

  public boolean hasRestorePoint() {
    BackupStatus files = getStatus().backup();
    return files != null && files.restorePoints() > 0;
  }
}
