package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespaced;
import java.util.List;

/** A resource for which the engine runs a job: a {@link SchemaMigration} or a {@link ShardMove}. */
// Overrides the deserializer inherited from HasMetadata, which would produce a generic resource.
@JsonDeserialize(using = JsonDeserializer.None.class)
public interface Work extends HasMetadata, Namespaced {
  /** The first operand of each CEL rule that forbids editing a field once work has started. */
  String NOT_FROZEN =
      "!has(oldSelf.status) || !has(oldSelf.status.frozen) || !oldSelf.status.frozen";

  String FROZEN_MESSAGE =
      "is frozen once work has started. Set cancel: true and wait for Cancelled, or apply the"
          + " change under a new name";

  static Class<? extends Work> named(String kind) {
    return kind.equals("ShardMove") ? ShardMove.class : SchemaMigration.class;
  }

  WorkSpec getSpec();

  WorkStatus getStatus();

  /** The entries of dependsOn, each as {@code Kind/name}. */
  default List<String> dependencies() {
    return requireNonNullElse(getSpec().dependsOn(), List.<String>of()).stream()
        .map(name -> name.contains("/") ? name : getKind() + "/" + name)
        .toList();
  }

  /**
   * Sets the status. It is not called setStatus, because Jackson would see two conflicting setters.
   */
  void replaceStatus(WorkStatus status);
}
