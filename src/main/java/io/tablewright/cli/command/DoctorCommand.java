package io.tablewright.cli.command;

import static java.util.Objects.requireNonNull;

import io.tablewright.binding.spec.ResourceLookup;
import io.tablewright.binding.spec.TopologyResolver;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.options.KubeOptions;
import io.tablewright.cli.options.MySqlOptions;
import io.tablewright.cli.terminal.DoctorText;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.check.ServerReport;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.sharding.Shard;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code tablewright doctor}: runs every server check on a host or on each shard of a Keyspace. */
@Command(
    name = "doctor",
    description = {
      "Checks whether work will succeed on a database, and changes nothing.",
      "Exits with 1 if a fault stops all work. Warnings concern only some work."
    },
    footer = {
      "  tablewright doctor -h db1 -u tablewright -D shop",
      "  tablewright doctor --keyspace shop -o json"
    })
public final class DoctorCommand extends Subcommand {
  enum Format {
    text,
    json
  }

  @Option(
      names = "--keyspace",
      paramLabel = "NAME",
      description = "A Keyspace in the cluster, in place of --host.")
  @Nullable String keyspace;

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FORMAT",
      description = "text or json.")
  Format format = Format.text;

  @Mixin MySqlOptions mysql = new MySqlOptions();
  @Mixin KubeOptions kube = new KubeOptions();

  @Override
  ExitCode run() throws IOException {
    List<Endpoint> endpoints = endpoints();
    Map<Endpoint, ServerReport> found = new ConcurrentHashMap<>();
    TaskScope.inParallel(endpoints, endpoint -> found.put(endpoint, ServerCheck.inspect(endpoint)));
    DoctorText report =
        new DoctorText(
            endpoints.stream().map(endpoint -> requireNonNull(found.get(endpoint))).toList());
    if (format == Format.json) {
      out()
          .println(
              Manifests.JSON.writerWithDefaultPrettyPrinter().writeValueAsString(report.json()));
    } else {
      report.lines().forEach(out()::println);
    }
    return report.isReady() ? ExitCode.DONE : ExitCode.FAILED;
  }

  private List<Endpoint> endpoints() throws IOException {
    if (keyspace == null) {
      return List.of(mysql.endpoint());
    }
    if (mysql.isGiven()) {
      throw CommandException.usageError("Give either --keyspace, or --host and --database.");
    }
    return new TopologyResolver(ResourceLookup.of(kube.client(), kube.namespace()), AllowList.ANY)
        .named(keyspace).shards().stream().map(Shard::endpoint).toList();
  }
}
