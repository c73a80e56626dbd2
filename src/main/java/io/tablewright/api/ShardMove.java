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

/**
 * The resource that asks for a move, clone or comparison of rows between the shards of two
 * Keyspaces.
 */
@Group(Names.GROUP)
@Version(Names.VERSION)
@ShortNames("smove")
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
    value = Work.NOT_FROZEN + " || self.spec.mode == oldSelf.spec.mode",
    fieldPath = ".spec.mode",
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
            + " || (has(self.spec.tenant) ? has(oldSelf.spec.tenant) && self.spec.tenant.column =="
            + " oldSelf.spec.tenant.column && self.spec.tenant.values == oldSelf.spec.tenant.values"
            + " && (has(self.spec.tenant.tables) ? has(oldSelf.spec.tenant.tables) &&"
            + " self.spec.tenant.tables == oldSelf.spec.tenant.tables :"
            + " !has(oldSelf.spec.tenant.tables)) : !has(oldSelf.spec.tenant))",
    fieldPath = ".spec.tenant",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value =
        Work.NOT_FROZEN
            + " || (has(self.spec.rows) ? has(oldSelf.spec.rows) && self.spec.rows =="
            + " oldSelf.spec.rows : !has(oldSelf.spec.rows))",
    fieldPath = ".spec.rows",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value =
        Work.NOT_FROZEN
            + " || (has(self.spec.storedPrograms) && self.spec.storedPrograms == 'Move') =="
            + " (has(oldSelf.spec.storedPrograms) && oldSelf.spec.storedPrograms == 'Move')",
    fieldPath = ".spec.storedPrograms",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value =
        Work.NOT_FROZEN
            + " || (has(self.spec.databases) ? has(oldSelf.spec.databases) && self.spec.databases"
            + " == oldSelf.spec.databases : !has(oldSelf.spec.databases))",
    fieldPath = ".spec.databases",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value =
        "!has(oldSelf.status) || !has(oldSelf.status.phase) || !(oldSelf.status.phase in"
            + " ['Completed', 'Reverting']) || (has(self.spec.routing) &&"
            + " has(self.spec.routing.configMapName) ? self.spec.routing.configMapName : '') =="
            + " (has(oldSelf.spec.routing) && has(oldSelf.spec.routing.configMapName) ?"
            + " oldSelf.spec.routing.configMapName : '')",
    fieldPath = ".spec.routing",
    message = "configMapName is frozen once the move has completed")
public final class ShardMove extends CustomResource<ShardMoveSpec, WorkStatus> implements Work {
  private static final long serialVersionUID = 1;

  @Override
  @Required
  @JsonPropertyDescription("The move, and the controls over it.")
  public ShardMoveSpec getSpec() {
    return super.getSpec();
  }

  @Override
  @JsonPropertyDescription("How far the move has got.")
  public WorkStatus getStatus() {
    return requireNonNullElse(super.getStatus(), WorkStatus.UNSEEN);
  }

  @Override
  public void replaceStatus(WorkStatus next) {
    setStatus(next);
  }
}
