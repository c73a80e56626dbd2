package io.tablewright.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.client.Watch;
import io.tablewright.api.Durations;
import io.tablewright.e2e.ApiServer;
import io.tablewright.e2e.OperatorProcess;
import io.tablewright.e2e.Relay;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

/** The packaged operator, timed from kubectl apply to Completed. */
final class TablewrightTool {
  /** Options for the operator's JVM, such as {@code -Dbench.java=-XX:StartFlightRecording}. */
  private static final List<String> JAVA_OPTIONS =
      Stream.of(System.getProperty("bench.java", "").split(" "))
          .filter(option -> !option.isEmpty())
          .toList();

  /** One operator serves all runs of a benchmark, as in a cluster. The first run warms the JVM. */
  private static OperatorProcess operator;

  private final String namespace;
  private final BenchDatabases databases;
  private final String kind;

  private final ToIntFunction<TestDatabase> port;

  private TablewrightTool(BenchDatabases databases) {
    this(databases, database -> database.server().port());
  }

  private TablewrightTool(BenchDatabases databases, ToIntFunction<TestDatabase> port) {
    this.port = port;
    this.databases = databases;
    if (operator == null) {
      operator = OperatorProcess.startWithDefaults(JAVA_OPTIONS);
    }

    namespace = databases.source().name();
    kind = databases.targets().isEmpty() ? "SchemaMigration" : "ShardMove";
    kubectl("create", "namespace", namespace);
    databases.afterRun(() -> kubectl("delete", "tablewright", "--all"));
    keyspace("source", List.of(databases.source()));
    if (!databases.targets().isEmpty()) {
      keyspace("target", databases.targets());
    }
    kubectl("wait", "--for=condition=Ready", "keyspaces", "--all");
  }

  static void stopOperator() {
    if (operator != null) {
      operator.close();
      operator = null;
    }
  }

  /** {@code settings} are further fields of the spec. */
  static BenchTool migration(String name, String settings) {
    return new BenchTool(
        name,
        "",
        databases -> {
          TablewrightTool tool = new TablewrightTool(databases);
          String manifest = tool.migration(settings);
          return () -> tool.finish("apply", "-f", manifest);
        });
  }

  static BenchTool migrationThroughRelay(Duration latency) {
    return new BenchTool(
        "Tablewright, %d ms".formatted(latency.toMillis()),
        "",
        databases -> {
          Relay relay = new Relay(databases.source().server().port());
          relay.addLatency(latency);
          TablewrightTool tool = new TablewrightTool(databases, _database -> relay.port());
          databases.afterRun(relay::close);
          String manifest = tool.migration("");
          return () -> tool.finish("apply", "-f", manifest);
        });
  }

  static BenchTool purge(String condition) {
    return new BenchTool(
        "Tablewright",
        "",
        databases -> {
          databases.expectPurge(condition);
          TablewrightTool tool = new TablewrightTool(databases);
          String manifest =
              tool.manifest(
                  tool.kind,
                  "work",
                  "keyspace: source, allowUnsafe: true, sql: \"DELETE FROM %s WHERE %s\""
                      .formatted(databases.benchTable().table(), condition));
          return () -> tool.finish("apply", "-f", manifest);
        });
  }

  static BenchTool move(String name, int targets, boolean localInfile, String settings) {
    return new BenchTool(
        name,
        "",
        databases -> {
          TablewrightTool tool = new TablewrightTool(databases.withTargets(targets, localInfile));
          String manifest =
              tool.manifest(
                  tool.kind,
                  "work",
                  "from: {keyspace: source}, to: {keyspace: target}, " + settings);
          return () -> tool.finish("apply", "-f", manifest);
        });
  }

  /**
   * Moves tables between two shards, to measure the stall from the lock to the published routing.
   */
  static BenchTool movingTables(int tables) {
    return new BenchTool(
        "Tablewright",
        "",
        databases -> {
          TablewrightTool tool = new TablewrightTool(databases.withTargets(1, true));
          SmallTables.beside(databases, 1, tables - 1);
          String manifest =
              tool.manifest(
                  tool.kind,
                  "work",
                  "from: {keyspace: source}, to: {keyspace: target}, routing: {configMapName:"
                      + " routing}");
          return () -> tool.finish("apply", "-f", manifest);
        });
  }

  /** Moves tables from four shards to sixteen. */
  static BenchTool resharding(int tables) {
    return new BenchTool(
        String.format(Locale.ROOT, "Tablewright, %,d tables", tables),
        "",
        databases -> {
          TablewrightTool tool = new TablewrightTool(databases.withTargets(16, true));
          SmallTables keyspace = SmallTables.beside(databases, 4, tables - 1);
          tool.keyspace("shards", keyspace.shards());
          tool.kubectl("wait", "--for=condition=Ready", "keyspaces", "--all");
          String manifest =
              tool.manifest(tool.kind, "work", "from: {keyspace: shards}, to: {keyspace: target}");
          return () -> {
            Map<Measurement, Double> figures = tool.finish("apply", "-f", manifest);
            figures.put(Measurement.CONNECTIONS, keyspace.mostConnections());
            return figures;
          };
        });
  }

  /** The job copies and verifies, is suspended while the backlog is written, and is then timed. */
  static BenchTool catchingUp(Consumer<BenchDatabases> backlog) {
    return new BenchTool(
        "Tablewright",
        "",
        databases -> {
          TablewrightTool tool = new TablewrightTool(databases);
          tool.kubectl("apply", "-f", tool.migration("cutover: {hold: true}"));
          tool.kubectl("wait", "--for=condition=Verified", "--timeout=1h", "smig/work");
          tool.kubectl("apply", "-f", tool.migration("cutover: {hold: true}, suspend: true"));
          tool.kubectl(
              "wait", "--for=jsonpath={.status.conditions[0].reason}=Suspended", "smig/work");
          backlog.accept(databases);
          String manifest = tool.migration("");
          return () -> tool.finish("apply", "-f", manifest);
        });
  }

  /** Times the work of a SchemaMigration with these fields, up to its plan. */
  static BenchTool.TimedRun planning(BenchDatabases databases, String fields) {
    TablewrightTool tool = new TablewrightTool(databases);
    String manifest =
        tool.manifest(tool.kind, "work", "keyspace: source, approval: {required: true}, " + fields);
    return () -> {
      tool.kubectl("apply", "-f", manifest);
      tool.kubectl("wait", "--for=jsonpath={.status.plan.hash}", "--timeout=10m", "smig/work");
      return Map.of();
    };
  }

  private String migration(String settings) {
    return manifest(
        kind,
        "work",
        "keyspace: source, sql: \"%s\", %s".formatted(databases.benchTable().alter(), settings));
  }

  private void keyspace(String name, List<TestDatabase> shardDatabases) {
    IntFunction<String> bound =
        n ->
            n % shardDatabases.size() == 0 ? "" : "%02x".formatted(256 * n / shardDatabases.size());
    List<String> shards = new ArrayList<>();
    for (TestDatabase database : shardDatabases) {
      kubectl(
          "create",
          "secret",
          "generic",
          name + database.name(),
          "--from-literal=username=" + database.name(),
          "--from-literal=password=" + MySqlServer.PASSWORD);
      kubectl("label", "secret", name + database.name(), "tablewright.io/credentials=true");
      shards.add(
          "{name: %1$s, keyRange: \"%2$s\", host: %3$s, port: %4$d, database: %1$s, credentials: {secretName: %5$s%1$s}, replicas: [%6$s]}"
              .formatted(
                  database.name(),
                  bound.apply(shards.size()) + "-" + bound.apply(shards.size() + 1),
                  MySqlServer.HOST,
                  port.applyAsInt(database),
                  name,
                  databases
                      .replica()
                      .map(
                          replica ->
                              "{host: %s, port: %d}"
                                  .formatted(MySqlServer.HOST, replica.server().port()))
                      .orElse("")));
    }
    kubectl(
        "apply",
        "-f",
        manifest("Keyspace", name, "sharding: {column: customer_id}, shards: " + shards));
  }

  private String manifest(String resourceKind, String name, String spec) {
    return write(
        "manifest.yaml",
        "apiVersion: tablewright.io/v1\nkind: %s\nmetadata: {name: %s}\nspec: {%s}\n"
            .formatted(resourceKind, name, spec));
  }

  private static String write(String name, String text) {
    try {
      return Files.writeString(Files.createDirectories(Bench.OUTPUT).resolve(name), text)
          .toString();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void kubectl(String... arguments) {
    Program.start(
            Stream.concat(
                    Stream.of(
                        MySqlServer.cache().resolve("bin/kubectl").toString(),
                        "--kubeconfig=" + write("kubeconfig", ApiServer.shared().adminKubeconfig()),
                        "--cache-dir=" + Bench.OUTPUT.resolve("kubectl"),
                        "--namespace=" + namespace),
                    Stream.of(arguments))
                .toList())
        .await();
  }

  private Map<Measurement, Double> finish(String... arguments) {
    double operatorSeconds = Program.processorSeconds(operator.pid());
    StatusWatcher phases = new StatusWatcher();
    try (Watch _watch =
        ApiServer.shared()
            .client()
            .genericKubernetesResources("tablewright.io/v1", kind)
            .inNamespace(namespace)
            .watch(phases)) {
      kubectl(arguments);
      JsonNode status = phases.end.join();
      assertThat(status.path("phase").asText()).as("%s", status).isEqualTo("Completed");
      assertThat(status.at("/progress/mismatches").asLong()).isZero();
      if (databases.targets().size() > 2) {
        phases.figures.put(Measurement.STATUS, phases.largestStatus / 1024.0);
      }
      phases.figures.put(
          Measurement.STALL,
          (double) Durations.parse(status.at("/cutover/stall").asText()).toMillis());
    }
    phases.figures.put(
        Measurement.OPERATOR_CPU, Program.processorSeconds(operator.pid()) - operatorSeconds);
    phases.figures.put(Measurement.MEMORY, Program.peakMemory(operator.pid()));
    assertThat(databases.definition())
        .contains(
            databases.targets().isEmpty() ? databases.benchTable().changed() : "KEY `by_customer`");
    return phases.figures;
  }
}
