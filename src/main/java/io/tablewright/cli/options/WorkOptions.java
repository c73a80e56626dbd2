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
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.diff.declaration.Declaration;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * The options that say which work {@code plan} and {@code run} are about, and on which databases.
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

  @Mixin MySqlOptions login = new MySqlOptions();

  /**
   * Reads the files.
   *
   * @param contextNamespace is asked only if the work needs a cluster
   * @param controls may edit the spec of each piece of work, before it is checked
   * @param cluster where in a namespace to find what the files lack, if anywhere
   */
  public WorkBundle load(
      @Nullable String namespace,
      Supplier<String> contextNamespace,
      Consumer<ObjectNode> controls,
      @Nullable Function<String, ResourceLookup> cluster)
      throws IOException {
    if (files.isEmpty() == (sql == null)) {
      throw CommandException.mistake("Give either -f or --sql.");
    }
    List<InputFile> inputs = InputFile.read(files);
    // Beside manifests, SQL files are the makings of their ConfigMaps.
    boolean bare = inputs.stream().allMatch(InputFile::isSql);
    List<InputFile> scripts =
        sql != null
            ? List.of(new InputFile("sql", sql.getBytes(UTF_8)))
            : bare ? inputs : List.of();
    if (name != null && scripts.size() != 1) {
      throw CommandException.mistake("--name goes with --sql or with one SQL file.");
    }
    if (sql == null && inputs.isEmpty()) {
      throw CommandException.mistake(
          "There is no .sql, .yaml, .yml or .json file in %s.".formatted(String.join(", ", files)));
    }
    Endpoint given = login.isGiven() || !scripts.isEmpty() ? login.endpoint() : null;
    Manifests manifests = new Manifests();
    List<YamlDocument> documents = new ArrayList<>();
    scripts.forEach(script -> documents.add(migration(script, requireNonNull(given))));
    inputs.stream()
        .filter(input -> !input.isSql())
        .forEach(input -> documents.addAll(YamlDocument.parse(input, manifests.errors()::add)));
    for (YamlDocument document : documents) {
      if (Set.of("SchemaMigration", "ShardMove").contains(document.kind())
          && document.tree().get("spec") instanceof ObjectNode spec) {
        controls.accept(spec);
      }
      manifests.add(document);
    }
    if (!bare && manifests.errors().isEmpty()) {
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
              throw CommandException.mistake(
                  "%s is in namespace %s, and -n names another."
                      .formatted(WorkSource.name(work), work.getMetadata().getNamespace()));
            });
    boolean selfContained =
        given != null
            || !manifests.errors().isEmpty()
            || manifests.all(Work.class).findAny().isEmpty()
            || manifests.all(Secret.class).findAny().isPresent();
    WorkBundle loaded =
        new WorkBundle(
            manifests.requireValid(
                namespace != null ? namespace : selfContained ? "default" : contextNamespace.get()),
            given,
            selfContained ? null : cluster);
    if (loaded.works().isEmpty()) {
      throw CommandException.mistake(
          "The files hold no SchemaMigration and no ShardMove, and no SQL.");
    }
    if (given != null
        && loaded.works().stream()
                .flatMap(work -> work.getSpec().keyspaces().stream())
                .distinct()
                .count()
            > 1) {
      throw CommandException.mistake(
          "--host stands for one Keyspace, and the files use several. Add their Keyspaces with -f"
              + " instead.");
    }
    return loaded;
  }

  /** Beside manifests, SQL is never run. It can only be the source of a schema's ConfigMap. */
  private static void requireUsed(InputFile sqlFile, Manifests manifests) {
    if (!sqlFile.hasKnownExtension()
        || manifests
            .all(SchemaMigration.class)
            .allMatch(each -> each.getSpec().schemaFrom() == null)
        || holdsOtherThanSchema(sqlFile)) {
      throw CommandException.mistake(
          "No manifest uses %s. Put it into a SchemaMigration, or give SQL files alone, with --host."
              .formatted(sqlFile.name()));
    }
  }

  private static boolean holdsOtherThanSchema(InputFile sqlFile) {
    try {
      new Declaration(Map.of(sqlFile.name(), sqlFile.text()), List.of(), false).requireReadable();
      return false;
    } catch (Problem problem) {
      // One file of several may be incomplete by itself, which is another reason.
      return problem.reason() == Reason.UnsupportedStatement;
    }
  }

  /**
   * The host is no part of the name, since the ledger must know the work again under another
   * address.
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
                            List.of(database.database(), file, DdlScript.digest(script.text())))
                        .substring(0, 8)));
    tree.putObject("spec")
        .put("keyspace", WorkBundle.HOST_KEYSPACE)
        .put("sql", script.text())
        .put("strategy", strategy.name());
    return new YamlDocument(script.name(), tree, null);
  }
}
