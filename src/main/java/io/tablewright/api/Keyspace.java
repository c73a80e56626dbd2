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

/** The resource that describes one logical database: a single MySQL schema, or several shards. */
@Group(Names.GROUP)
@Version(Names.VERSION)
@ShortNames("ksp")
@Categories(Names.CATEGORY)
public final class Keyspace extends CustomResource<KeyspaceSpec, KeyspaceStatus>
    implements Namespaced {
  private static final long serialVersionUID = 1;

  @Override
  @Required
  @JsonPropertyDescription("Where the database is, and how to sign in to it.")
  public KeyspaceSpec getSpec() {
    return super.getSpec();
  }

  @Override
  @JsonPropertyDescription("Whether every shard can be used.")
  public KeyspaceStatus getStatus() {
    return requireNonNullElse(super.getStatus(), KeyspaceStatus.UNSEEN);
  }
}
