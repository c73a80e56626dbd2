package io.tablewright.cli.command;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.options.KubeOptions;
import io.tablewright.cli.options.MySqlOptions;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.schema.diff.SchemaDump;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.Yaml;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * {@code tablewright schema dump}: prints a SchemaMigration that declares a database's current
 * schema.
 */
@Command(
    name = "dump",
    description = "Writes a database's tables and views as a declarative manifest.",
    footer = {
      "  tablewright schema dump --keyspace shop > schema.yaml",
      "  tablewright schema dump -h db1 -D shop > schema.yaml"
    })
public final class DumpCommand extends Subcommand {
  /** {@code tablewright schema}, which only groups subcommands. */
  @Command(
      name = "schema",
      description = "Works with declared schemas: schema dump.",
      subcommands = DumpCommand.class,
      synopsisSubcommandLabel = "COMMAND")
  public static final class Schema {}

  @Option(
      names = "--keyspace",
      paramLabel = "NAME",
      description =
          "The Keyspace that the manifest names. Without --host, its first shard is read.")
  @Nullable String keyspace;

  @Option(
      names = "--stored-programs",
      description = "Adds triggers, functions, procedures and events, and storedPrograms: Manage.")
  boolean storedPrograms;

  @Mixin MySqlOptions mysql = new MySqlOptions();
  @Mixin KubeOptions kube = new KubeOptions();

  @Override
  ExitCode run() throws IOException {
    Endpoint database = mysql.endpointOrFirstShard(keyspace, kube);
    String schema = SchemaDump.of(database);
    if (schema.isEmpty()) {
      throw CommandException.usageError(database + " has no tables and no views.");
    }
    String name = requireNonNullElse(keyspace, Manifests.nameFrom(database.database()));
    Map<String, String> spec = new TreeMap<>(Map.of("keyspace", name, "schema", schema));
    if (storedPrograms) {
      spec.put("schema", schema + SchemaDump.programs(database));
      spec.put("storedPrograms", "Manage");
    }
    Map<String, Object> manifest =
        new TreeMap<>(
            Map.of(
                "apiVersion",
                Manifests.API_VERSION,
                "kind",
                "SchemaMigration",
                "metadata",
                Map.of("name", name + "-schema"),
                "spec",
                spec));
    DumperOptions options = new DumperOptions();
    options.setDefaultFlowStyle(DumperOptions.FlowStyle.BLOCK);
    options.setNonPrintableStyle(DumperOptions.NonPrintableStyle.ESCAPE);
    out().print(new Yaml(options).dump(manifest));
    out().flush();
    return ExitCode.DONE;
  }
}
