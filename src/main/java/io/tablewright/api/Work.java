package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespaced;
import java.util.List;

/** A resource for which the engine runs a job: a migration, a move, a backup or a restore. */
// Overrides the deserializer inherited from HasMetadata, which would produce a generic resource.
@JsonDeserialize(using = JsonDeserializer.None.class)
public interface Work extends HasMetadata, Namespaced {
  /** The first operand of each CEL rule that forbids editing a field once work has started. */
  String NOT_FROZEN =
      "!has(oldSelf.status) || !has(oldSelf.status.frozen) || !oldSelf.status.frozen";

  String FROZEN_MESSAGE =
      "is frozen once work has started. Set cancel: true and wait for Cancelled, or apply the"
          + " change under a new name";

  List<Class<? extends Work>> KINDS =
      List.of(SchemaMigration.class, ShardMove.class, Backup.class, Restore.class);

  static boolean isKind(String kind) {
    return KINDS.stream().anyMatch(type -> type.getSimpleName().equals(kind));
  }

  /** The class of a kind. An unknown kind gives that of a migration. */
  static Class<? extends Work> named(String kind) {
    return KINDS.stream()
        .filter(type -> type.getSimpleName().equals(kind))
        .findFirst()
        .orElse(SchemaMigration.class);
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
