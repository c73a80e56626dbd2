package io.tablewright.api;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.fabric8.crdv2.generator.CRDGenerator;
import io.fabric8.crdv2.generator.CRDPostProcessor;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceColumnDefinition;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceDefinition;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceDefinitionVersion;
import io.fabric8.kubernetes.api.model.apiextensions.v1.JSONSchemaProps;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Generates the CRDs, and adds what annotations cannot say: the order of the columns, the keys of
 * lists, and a description of each kind. Only the build runs it.
 */
public final class CrdWriter implements CRDPostProcessor {
  private static final String READY = ".status.conditions[?(@.type==\"Ready\")]";
  private static final int WIDE = 1;

  /** Writes the CRDs into each folder that the arguments name. */
  public static void main(String[] folders) throws IOException {
    for (String folder : folders) {
      new CRDGenerator()
          .customResourceClasses(Crds.KINDS)
          .withMinQuotes(true)
          .withPostProcessor(new CrdWriter())
          .inOutputDir(Files.createDirectories(Path.of(folder)).toFile())
          .generate();
    }
  }

  @Override
  public HasMetadata process(HasMetadata resource, String crdVersion) {
    CustomResourceDefinition crd = (CustomResourceDefinition) resource;
    CustomResourceDefinitionVersion version = crd.getSpec().getVersions().get(0);
    JSONSchemaProps root = version.getSchema().getOpenAPIV3Schema();
    String kind = crd.getSpec().getNames().getKind();
    List<CustomResourceColumnDefinition> columns = describe(kind, root);
    if (field(root, "spec").getProperties().containsKey("dependsOn")) {
      field(field(root, "spec"), "dependsOn")
          .getItems()
          .getSchema()
          .setPattern(
              "^((SchemaMigration|ShardMove|Backup|Restore|ChangeSet)/)?"
                  + Names.REFERENCE.substring(1));
    }
    columns.add(column("Reason", "string", READY + ".reason", 0));
    columns.add(column("Age", "date", ".metadata.creationTimestamp", 0));
    columns.add(column("Message", "string", READY + ".message", WIDE));
    version.setAdditionalPrinterColumns(columns);

    JSONSchemaProps status = field(root, "status");
    // Flux treats a resource without a status as healthy, so a new resource gets a default status.
    status.setDefault(JsonNodeFactory.instance.objectNode().put("observedGeneration", -1));
    keyBy("type", field(status, "conditions"));
    status.getProperties().keySet().removeAll(unusedStatusFields(kind));
    return crd;
  }

  /** Completes the schema of one kind, and returns the columns that only this kind has. */
  private static List<CustomResourceColumnDefinition> describe(String kind, JSONSchemaProps root) {
    List<CustomResourceColumnDefinition> columns = new ArrayList<>();
    switch (kind) {
      case "Keyspace" -> {
        root.setDescription("One logical database: a single MySQL schema, or several shards.");
        keyBy("name", field(field(root, "spec"), "shards"));
        columns.add(column("Ready", "string", READY + ".status", 0));
        columns.add(column("Shards", "string", ".status.readyShards", 0));
      }
      case "SchemaMigration" -> {
        root.setDescription(
            "A change to a MySQL schema, made while the application keeps writing.");
        columns.add(column("Keyspace", "string", ".spec.keyspace", WIDE));
        columns.addAll(workColumns());
      }
      case "ShardMove" -> {
        root.setDescription(
            "A move, clone or comparison of rows between two Keyspaces, made while the application"
                + " keeps writing.");
        // The API server would drop a mask of YAML's null, and the column would be cloned unmasked.
        field(field(field(root, "spec"), "rows").getAdditionalProperties().getSchema(), "set")
            .getAdditionalProperties()
            .getSchema()
            .setNullable(true);
        columns.add(column("From", "string", ".spec.from.keyspace", WIDE));
        columns.add(column("To", "string", ".spec.to.keyspace", WIDE));
        columns.addAll(workColumns());
      }
      case "Backup" -> {
        root.setDescription(
            "A consistent backup of a Keyspace, taken while the application keeps writing.");
        removeIndexDeferral(field(root, "spec"));
        columns.add(column("Keyspace", "string", ".spec.keyspace", WIDE));
        columns.addAll(workColumns().subList(0, 2));
        columns.add(column("Restore point", "date", ".status.backup.newest", 0));
      }
      case "Restore" -> {
        root.setDescription("A backup that is loaded into a Keyspace, and verified.");
        columns.add(column("To", "string", ".spec.to.keyspace", WIDE));
        columns.add(column("Backup", "string", ".status.backup.name", WIDE));
        columns.addAll(workColumns().subList(0, 3));
      }
      case "BackupSchedule" -> {
        root.setDescription(
            "Backups that are taken at set times, tested, and removed when they are old.");
        removeIndexDeferral(field(field(root, "spec"), "backup"));
        columns.add(column("Schedule", "string", ".spec.schedule", 0));
        columns.add(column("Restore point", "date", ".status.newestRestorePoint", 0));
        columns.add(column("Next", "string", ".status.nextScheduleTime", 0));
      }
      case "ChangeSet" -> {
        root.setDescription("One state for all the work that has some labels.");
        columns.add(column("State", "string", ".status.state", 0));
        columns.add(column("Succeeded", "string", ".status.succeeded", 0));
      }
      default -> throw new IllegalArgumentException("No columns are defined for " + kind);
    }
    return columns;
  }

  /** All kinds of work share one status type, of which each uses a part. */
  private static List<String> unusedStatusFields(String kind) {
    return switch (kind) {
      case "SchemaMigration" -> List.of("comparison", "positions", "backup");
      case "ShardMove" -> List.of("shards", "backup");
      case "Backup" ->
          List.of(
              "shards", "tables", "retention", "cutover", "comparison", "versions", "positions");
      case "Restore" ->
          List.of("shards", "tables", "retention", "cutover", "comparison", "versions");
      default -> List.of();
    };
  }

  /** A backup builds no index. */
  private static void removeIndexDeferral(JSONSchemaProps spec) {
    field(spec, "copy").getProperties().remove("deferIndexes");
  }

  private static List<CustomResourceColumnDefinition> workColumns() {
    return List.of(
        column("Phase", "string", ".status.phase", 0),
        column("Progress", "integer", ".status.progress.percent", 0),
        column("ETA", "string", ".status.progress.eta", 0),
        column("Lag", "string", ".status.progress.lag", 0));
  }

  private static CustomResourceColumnDefinition column(
      String name, String type, String path, int priority) {
    return new CustomResourceColumnDefinition(null, null, path, name, priority, type);
  }

  private static JSONSchemaProps field(JSONSchemaProps object, String name) {
    return requireNonNull(object.getProperties().get(name), name);
  }

  private static void keyBy(String key, JSONSchemaProps list) {
    list.setXKubernetesListType("map");
    list.setXKubernetesListMapKeys(List.of(key));
  }
}
