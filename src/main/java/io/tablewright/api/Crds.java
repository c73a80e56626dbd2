package io.tablewright.api;

import static java.util.Objects.requireNonNull;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceDefinition;
import io.fabric8.kubernetes.api.model.apiextensions.v1.JSONSchemaProps;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** Loads the CRDs that this version was built with from the class path. */
public final class Crds {
  public static final List<Class<? extends HasMetadata>> KINDS =
      List.of(
          Keyspace.class,
          SchemaMigration.class,
          ShardMove.class,
          ChangeSet.class,
          Backup.class,
          Restore.class,
          BackupSchedule.class);

  private Crds() {}

  public static CustomResourceDefinition of(Class<? extends HasMetadata> kind) {
    return new KubernetesSerialization().unmarshal(yaml(kind), CustomResourceDefinition.class);
  }

  public static String yaml(Class<? extends HasMetadata> kind) {
    String file = "/crds/%s-%s.yml".formatted(HasMetadata.getFullResourceName(kind), Names.VERSION);
    try (InputStream in = requireNonNull(Crds.class.getResourceAsStream(file), file)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * The CRD's schema for {@link Names#VERSION}, or an empty schema if the CRD lacks that version.
   */
  public static JSONSchemaProps schema(CustomResourceDefinition crd) {
    return crd.getSpec().getVersions().stream()
        .filter(version -> version.getName().equals(Names.VERSION))
        .findFirst()
        .map(version -> version.getSchema().getOpenAPIV3Schema())
        .orElseGet(JSONSchemaProps::new);
  }
}
