package io.tablewright.cli.command;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.api.Backup;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.manifest.YamlDocument;
import io.tablewright.cli.options.FieldOptions;
import io.tablewright.cli.options.MySqlOptions;
import io.tablewright.cli.options.StorageOptions;
import io.tablewright.cli.options.WorkBundle;
import io.tablewright.cli.standalone.BundleRunner;
import io.tablewright.cli.store.StateFile;
import io.tablewright.common.Digests;
import io.tablewright.mysql.endpoint.Endpoint;
import java.io.IOException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * The base of {@code backup} and {@code restore}, which make a manifest from their options and run
 * it as {@code run} would.
 */
abstract class StorageWorkCommand extends Subcommand {
  private static final DateTimeFormatter NAME_TIME =
      DateTimeFormatter.ofPattern("yyyyMMdd-HHmmss", Locale.ROOT).withZone(ZoneOffset.UTC);

  @Mixin StorageOptions storage = new StorageOptions();

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description =
          "The work's name. By default, that of the same command if it was interrupted, or else the"
              + " database's with the time.")
  @Nullable String name;

  @Option(
      names = "--table",
      paramLabel = "PATTERN",
      description = "Only this table, or those that match * and ?. May be repeated.")
  List<String> include = new ArrayList<>();

  @Option(
      names = "--exclude",
      paramLabel = "PATTERN",
      description = "A table or view to leave out. May be repeated.")
  List<String> exclude = new ArrayList<>();

  @Option(names = "--allow-unsafe", description = "Permits what the plan calls unsafe.")
  boolean allowUnsafe;

  @Option(
      names = "--cancel",
      description = "Removes what an interrupted run has created, but never a restore point.")
  boolean cancel;

  @Mixin FieldOptions fields = new FieldOptions();
  @Mixin MySqlOptions mysql = new MySqlOptions();

  abstract String kind();

  /** Sets the fields that only this kind has. */
  abstract void fill(ObjectNode spec, String keyspace, JsonNode storageSpec);

  @Override
  ExitCode run() throws IOException, InterruptedException {
    JsonNode storageSpec = Manifests.JSON.valueToTree(storage.spec());
    Endpoint database = mysql.endpoint();
    // A storage tells the backups of several databases apart by their Keyspaces' names.
    String keyspace =
        Manifests.nameFrom(database.database())
            + "-"
            + Digests.of(List.of(database.toString())).substring(0, 6);
    ObjectNode tree =
        Manifests.JSON
            .createObjectNode()
            .put("apiVersion", Manifests.API_VERSION)
            .put("kind", kind());
    tree.putObject("metadata")
        .put(
            "name",
            requireNonNullElse(
                name,
                Manifests.nameFrom(database.database()) + "-" + NAME_TIME.format(Instant.now())));
    ObjectNode spec = tree.putObject("spec");
    fill(spec, keyspace, storageSpec);
    include.forEach(pattern -> spec.withArray("/tables/include").add(pattern));
    exclude.forEach(pattern -> spec.withArray("/tables/exclude").add(pattern));
    fields.applyTo(spec, Map.of("allowUnsafe", allowUnsafe, "cancel", cancel), _field -> true);
    Manifests manifests = new Manifests();
    manifests.add(new YamlDocument("the options", tree, null));
    WorkBundle bundle = new WorkBundle(manifests.requireValid("default"), database, null);
    Work work = bundle.works().get(0);
    if (name == null) {
      Optional<String> interrupted = interruptedName(work, bundle.jobFactory("default").of(work));
      if (cancel && interrupted.isEmpty()) {
        throw CommandException.usageError(
            "No such command was interrupted on this machine. Give --name.");
      }
      interrupted.ifPresent(work.getMetadata()::setName);
    }
    return new BundleRunner(bundle, null, this::newProgressDisplay).run(List.of(work));
  }

  /** The name of unfinished work that asks for the same on the same database. */
  private static Optional<String> interruptedName(Work work, JobInputs inputs) {
    return StateFile.all().stream()
        .flatMap(
            file ->
                file
                    .read()
                    .filter(
                        stored ->
                            stored.getKind().equals(work.getKind())
                                && stored.getSpec().change().equals(work.getSpec().change())
                                && follows(stored) == follows(work)
                                && !StatusMapper.isFromNewerVersion(stored.getStatus())
                                && !StatusMapper.hasEnded(stored.getStatus())
                                && StateFile.of(stored, inputs.job().endpoints()).equals(file))
                    .stream())
        .map(stored -> stored.getMetadata().getName())
        .max(Comparator.naturalOrder());
  }

  private static boolean follows(Work work) {
    return work instanceof Backup backup && backup.getSpec().follow() != null;
  }
}
