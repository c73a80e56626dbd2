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

/** The resource that asks for a change to the schema of a live database. */
@Group(Names.GROUP)
@Version(Names.VERSION)
@ShortNames("smig")
@Categories(Names.CATEGORY)
@ValidationRule(
    value = Work.NOT_FROZEN + " || self.spec.keyspace == oldSelf.spec.keyspace",
    fieldPath = ".spec.keyspace",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value =
        Work.NOT_FROZEN
            + " || (has(self.spec.sql) ? has(oldSelf.spec.sql) && self.spec.sql == oldSelf.spec.sql"
            + " : !has(oldSelf.spec.sql))",
    fieldPath = ".spec.sql",
    message = Work.FROZEN_MESSAGE)
@ValidationRule(
    value = Work.NOT_FROZEN + " || self.spec.strategy == oldSelf.spec.strategy",
    fieldPath = ".spec.strategy",
    message = Work.FROZEN_MESSAGE)
public final class SchemaMigration extends CustomResource<SchemaMigrationSpec, WorkStatus>
    implements Work {
  private static final long serialVersionUID = 1;

  @Override
  @Required
  @JsonPropertyDescription("The change, and the controls over it.")
  public SchemaMigrationSpec getSpec() {
    return super.getSpec();
  }

  @Override
  @JsonPropertyDescription("How far the migration has got.")
  public WorkStatus getStatus() {
    return requireNonNullElse(super.getStatus(), WorkStatus.UNSEEN);
  }

  @Override
  public void replaceStatus(WorkStatus next) {
    setStatus(next);
  }
}
