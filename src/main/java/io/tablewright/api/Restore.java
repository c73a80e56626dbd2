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
import java.util.List;
import java.util.stream.Stream;

/** The resource that asks for a backup to be loaded into a Keyspace. */
@Group(Names.GROUP)
@Version(Names.VERSION)
@ShortNames("trest")
@Categories(Names.CATEGORY)
@ValidationRule(
    value = Work.NOT_FROZEN + " || self.spec.from == oldSelf.spec.from",
    fieldPath = ".spec.from",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value = Work.NOT_FROZEN + " || self.spec.to == oldSelf.spec.to",
    fieldPath = ".spec.to",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value = Work.NOT_FROZEN + " || self.spec.verifyOnly == oldSelf.spec.verifyOnly",
    fieldPath = ".spec.verifyOnly",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value =
        Work.NOT_FROZEN
            + " || (has(self.spec.at) ? has(oldSelf.spec.at) && self.spec.at == oldSelf.spec.at :"
            + " !has(oldSelf.spec.at))",
    fieldPath = ".spec.at",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value =
        Work.NOT_FROZEN
            + " || (has(self.spec.tables) ? has(oldSelf.spec.tables) && self.spec.tables =="
            + " oldSelf.spec.tables : !has(oldSelf.spec.tables))",
    fieldPath = ".spec.tables",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value =
        Work.NOT_FROZEN
            + " || (has(self.spec.tenant) ? has(oldSelf.spec.tenant) && self.spec.tenant =="
            + " oldSelf.spec.tenant : !has(oldSelf.spec.tenant))",
    fieldPath = ".spec.tenant",
    message = Work.FROZEN_MESSAGE)
public final class Restore extends CustomResource<RestoreSpec, WorkStatus> implements Work {
  private static final long serialVersionUID = 1;

  @Override
  @Required
  @JsonPropertyDescription("The restore, and the controls over it.")
  public RestoreSpec getSpec() {
    return super.getSpec();
  }

  @Override
  @JsonPropertyDescription("How far the restore has got.")
  public WorkStatus getStatus() {
    return requireNonNullElse(super.getStatus(), WorkStatus.UNSEEN);
  }

  @Override
  public void replaceStatus(WorkStatus next) {
    setStatus(next);
  }

  /** A restore that finds its storage through a Backup also waits for that Backup. */
  @Override
  public List<String> dependencies() {
    RestoreSpec.Source from = getSpec().from();
    return Stream.concat(
            Work.super.dependencies().stream(),
            from.storage() == null ? Stream.of("Backup/" + from.backup()) : Stream.empty())
        .distinct()
        .toList();
  }
}
