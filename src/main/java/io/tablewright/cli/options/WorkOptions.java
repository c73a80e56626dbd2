package io.tablewright.cli.options;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.Secret;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.ResourceLookup;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.manifest.InputFile;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.manifest.YamlDocument;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.migration.Strategy;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.script.statement.Script;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * The options that give {@code plan} and {@code run} their work: files or SQL, and optionally a
 * database.
 */
public final class WorkOptions {

  @Option(
      names = {"-f", "--filename"},
      paramLabel = "FILE",
      description =
          "Manifests or SQL: a file, a folder, or - for the standard input. May be repeated.")
  List<String> files = new ArrayList<>();

  @Option(names = "--sql", paramLabel = "SQL", description = "Statements, in place of files.")
  @Nullable String sql;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description =
          "The name of the migration that SQL makes. By default, one made from the statements and"
              + " the database.")
  @Nullable String name;

  @Option(
      names = "--strategy",
      paramLabel = "HOW",
      description = "For SQL: Auto (the default), Copy or Direct.")
  Strategy strategy = Strategy.Auto;

  @Mixin VersionOptions versions = new VersionOptions();

  @Mixin MySqlOptions mysql = new MySqlOptions();

  /**
   * Reads and validates the work.
   *
   * @param contextNamespace supplies the kubeconfig's namespace, and is called only if the work
   *     needs a cluster
   * @param controls gets the kind and the spec of each work, and may edit the spec before it is
   *     validated
   * @param cluster looks up the resources that the files lack in a namespace, or null to use only
   *     the files
   */
  public WorkBundle load(
      @Nullable String namespace,
      Supplier<String> contextNamespace,
      BiConsumer<String, ObjectNode> controls,
      @Nullable Function<String, ResourceLookup> cluster)
      throws IOException {
    if (versions.isGiven() ? sql != null : files.isEmpty() == (sql == null)) {
      throw CommandException.usageError("Give either -f or --sql, or --versions.");
    }
    List<InputFile> inputs = InputFile.read(files);
    // SQL files run only if they are given alone. Beside manifests, they are the sources of
    // ConfigMaps.
    boolean sqlOnly = inputs.stream().allMatch(InputFile::isSql);
    List<InputFile> scripts =
        sql != null
            ? List.of(new InputFile("sql", sql.getBytes(UTF_8)))
            : sqlOnly ? inputs : List.of();
    if (name != null && scripts.size() != 1 && !versions.isGiven()) {
      throw CommandException.usageError("--name goes with --sql or with one SQL file.");
    }
    if (!files.isEmpty() && inputs.isEmpty()) {
      throw CommandException.usageError(
          "There is no .sql, .yaml, .yml or .json file in %s.".formatted(String.join(", ", files)));
    }
    Endpoint hostEndpoint =
        mysql.isGiven() || !scripts.isEmpty() || files.isEmpty() ? mysql.endpoint() : null;
    if (hostEndpoint == null && mysql.discoverReplicas) {
      throw CommandException.usageError(
          "--discover-replicas goes with --host. In a Keyspace, set discoverReplicas: true.");
    }
    Manifests manifests = new Manifests();
    List<YamlDocument> documents = new ArrayList<>();
    scripts.forEach(script -> documents.add(migration(script, requireNonNull(hostEndpoint))));
    inputs.stream()
        .filter(input -> !input.isSql())
        .forEach(input -> documents.addAll(YamlDocument.parse(input, manifests.errors()::add)));
    if (versions.isGiven()) {
      documents.addAll(
          versions.documents(name, keyspaceForVersions(documents, hostEndpoint != null), strategy));
    }
    for (YamlDocument document : documents) {
      if (Work.isKind(document.kind()) && document.tree().get("spec") instanceof ObjectNode spec) {
        controls.accept(document.kind(), spec);
      }
      manifests.add(document);
    }
    if (!sqlOnly && manifests.errors().isEmpty()) {
      inputs.stream().filter(InputFile::isSql).forEach(input -> requireUsed(input, manifests));
    }
    manifests
        .all(Work.class)
        .filter(
            work ->
                namespace != null
                    && !namespace.equals(
                        requireNonNullElse(work.getMetadata().getNamespace(), namespace)))
        .findFirst()
        .ifPresent(
            work -> {
              throw CommandException.usageError(
                  "%s is in namespace %s, and -n names another."
                      .formatted(WorkSource.name(work), work.getMetadata().getNamespace()));
            });
    boolean selfContained =
        hostEndpoint != null
            || !manifests.errors().isEmpty()
            || manifests.all(Work.class).findAny().isEmpty()
            || manifests.all(Secret.class).findAny().isPresent();
    WorkBundle bundle =
        new WorkBundle(
            manifests.requireValid(
                namespace != null ? namespace : selfContained ? "default" : contextNamespace.get()),
            hostEndpoint,
            selfContained ? null : cluster);
    if (bundle.works().isEmpty()) {
      throw CommandException.usageError(
          "The files hold no SchemaMigration, ShardMove, Backup or Restore, and no SQL.");
    }
    if (hostEndpoint != null
        && bundle.works().stream()
                .flatMap(work -> work.getSpec().keyspaces().stream())
                .distinct()
                .count()
            > 1) {
      throw CommandException.usageError(
          "--host stands for one Keyspace, and the files use several. Add their Keyspaces with -f"
              + " instead.");
    }
    return bundle;
  }

  /**
   * Beside a folder of versions, files may give the Keyspace and its Secrets, but no other work.
   */
  private static String keyspaceForVersions(List<YamlDocument> documents, boolean hasHost) {
    List<YamlDocument> keyspaces =
        documents.stream().filter(document -> document.kind().equals("Keyspace")).toList();
    if (documents.stream().anyMatch(document -> Work.isKind(document.kind()))
        || (!hasHost && keyspaces.size() != 1)) {
      throw CommandException.usageError(
          "With --versions, -f may give one Keyspace and its Secrets, and no other work.");
    }
    return hasHost
        ? WorkBundle.HOST_KEYSPACE
        : keyspaces.get(0).tree().path("metadata").path("name").asText();
  }

  /**
   * Throws unless the SQL file can be the source of a declared schema's ConfigMap. SQL beside
   * manifests is never run, and must not be ignored silently.
   */
  private static void requireUsed(InputFile sqlFile, Manifests manifests) {
    if (manifests.all(SchemaMigration.class).anyMatch(each -> each.getSpec().versionsFrom() != null)
        && sqlFile.hasKnownExtension()) {
      return;
    }
    if (!sqlFile.hasKnownExtension()
        || manifests
            .all(SchemaMigration.class)
            .allMatch(each -> each.getSpec().schemaFrom() == null)
        || holdsOtherThanSchema(sqlFile)) {
      throw CommandException.usageError(
          "No manifest uses %s. Put it into a SchemaMigration, or give SQL files alone, with --host."
              .formatted(sqlFile.name()));
    }
  }

  private static boolean holdsOtherThanSchema(InputFile sqlFile) {
    try {
      new Declaration(Map.of(sqlFile.name(), sqlFile.text()), List.of(), false).requireReadable();
      return false;
    } catch (Problem problem) {
      // Other reasons do not count, because one file of a schema may be incomplete by itself.
      return problem.reason() == Reason.UnsupportedStatement;
    }
  }

  /**
   * Wraps SQL in a SchemaMigration. The default name does not depend on the host, because the
   * ledger must recognise the work when the server is reached under another address. Nor does it
   * depend on a script's text, so that a corrected script goes on from where it failed.
   */
  private YamlDocument migration(InputFile script, Endpoint database) {
    String file = Path.of(script.name()).getFileName().toString();
    ObjectNode tree =
        Manifests.JSON
            .createObjectNode()
            .put("apiVersion", Manifests.API_VERSION)
            .put("kind", "SchemaMigration");
    tree.putObject("metadata")
        .put(
            "name",
            requireNonNullElse(
                name,
                Manifests.nameFrom(file.replaceFirst("(?i)\\.sql$", ""))
                    + "-"
                    + Digests.of(
                            List.of(
                                database.database(),
                                file,
                                Script.isScript(script.text())
                                    ? ""
                                    : DdlScript.digest(script.text())))
                        .substring(0, 8)));
    tree.putObject("spec")
        .put("keyspace", WorkBundle.HOST_KEYSPACE)
        .put("sql", script.text())
        .put("strategy", strategy.name());
    return new YamlDocument(script.name(), tree, null);
  }
}
