package io.tablewright.bench;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.tablewright.api.Condition;
import io.tablewright.api.Keyspace;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.WorkStatus;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.e2e.ApiServer;
import io.tablewright.e2e.OperatorProcess;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Measures what finished and waiting resources cost the operator, and how soon it follows an edit.
 * The API server's own metrics count the requests.
 *
 * <p>One migration really runs and retains its old table. The other finished resources get copies
 * of its status while no operator runs, since running them all would take most of an hour.
 */
final class QueueBenchmark {
  static final String NAME = "queue";

  private static final int FINISHED = 1_000;
  private static final int WAITING = 200;
  private static final int EDITS = 5;
  private static final Duration SETTLING = Duration.ofSeconds(30);
  private static final Duration WINDOW = Duration.ofSeconds(60);
  private static final Pattern REQUESTS =
      Pattern.compile(
          "(?m)^apiserver_request_total\\{.*(group=\"tablewright.io\"|resource=\"(secrets|configmaps|events|leases)\").*}"
              + " (\\S+)$");

  private final KubernetesClient client = ApiServer.shared().client();
  private final TestDatabase shop =
      MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase();
  private final SharedIndexInformer<SchemaMigration> migrations =
      client.resources(SchemaMigration.class).inNamespace("default").inform();

  /** Returns the report, as Markdown. */
  String run() {
    createResources();
    long start = System.nanoTime();
    try (OperatorProcess operator = OperatorProcess.startWithDefaults(List.of());
        migrations;
        shop) {
      awaitReason("waiting-0", "ApprovalRequired");
      double firstPlan = secondsSince(start);
      IntStream.range(1, WAITING).forEach(n -> awaitReason("waiting-" + n, "TableBusy"));
      double allQueued = secondsSince(start);
      Waits.sleep(SETTLING);

      double requests = requests();
      Duration cpu = cpuTime(operator);
      start = System.nanoTime();
      Waits.sleep(WINDOW);
      double seconds = secondsSince(start);
      double cores = cpuTime(operator).minus(cpu).toMillis() / 1e3 / seconds;
      double rate = (requests() - requests) / seconds;

      String keyspace = timeEdits(this::editKeyspace);
      String dependency = timeEdits(this::editDependency);
      assertThat(operator.log()).doesNotContain("was not renewed", "OutOfMemory");
      return String.format(
          Locale.ROOT,
          """
          ### %,d finished and %d waiting migrations

          | | |
          |---|---|
          | From the process's start to the first plan | %.1f s |
          | Until every waiting migration has its status | %.1f s |
          | Requests a second, at rest | %.2f |
          | Cores, at rest | %.3f |
          | Peak resident memory | %.0f MiB |
          | From an edit of a Keyspace to the status of its work | %s |
          | From an edit of a dependency to the status of its dependent | %s |
          """,
          FINISHED,
          WAITING,
          firstPlan,
          allQueued,
          rate,
          cores,
          Program.peakMemory(operator.pid()),
          keyspace,
          dependency);
    }
  }

  private void createResources() {
    shop.execute("CREATE TABLE t (id INT PRIMARY KEY); CREATE TABLE u (id INT PRIMARY KEY)");
    create(
        "apiVersion: v1\nkind: Secret\nmetadata: {name: shop, labels: {tablewright.io/credentials: 'true'}}\nstringData: {username: %s, password: %s}"
            .formatted(shop.name(), MySqlServer.PASSWORD));
    create("Keyspace", "shop", keyspaceSpec("shop"));
    String sql = "{keyspace: shop, sql: ALTER TABLE t MODIFY id BIGINT}";
    try (OperatorProcess _operator = OperatorProcess.startWithDefaults(List.of())) {
      create("SchemaMigration", "finished-0", sql);
      await(
          "finished-0",
          work -> work.getStatus().retention() != null && work.getFinalizers().isEmpty());
    }
    WorkStatus status = cached("finished-0").getStatus();
    assertThat(status.retention().tables()).isNotEmpty();
    for (int n = 1; n < FINISHED; n++) {
      SchemaMigration copy = (SchemaMigration) create("SchemaMigration", "finished-" + n, sql);
      copy.setStatus(status);
      client.resource(copy).updateStatus();
    }
    for (int n = 0; n < WAITING; n++) {
      create(
          "SchemaMigration",
          "waiting-" + n,
          "{keyspace: shop, sql: ALTER TABLE t ADD c%d INT, approval: {required: true}}"
              .formatted(n));
    }
  }

  private String keyspaceSpec(String secret) {
    return "{credentials: {secretName: %s}, shards: [{host: %s, port: %d, database: %s}]}"
        .formatted(secret, MySqlServer.HOST, shop.server().port(), shop.name());
  }

  /** Mends a Keyspace, and times until the work that waits for it has started. */
  private double editKeyspace(int round) {
    String name = "keyspace-" + round;
    create("Keyspace", name, keyspaceSpec("absent"));
    create(
        "SchemaMigration",
        name,
        "{keyspace: %s, sql: ALTER TABLE u ADD a INT, approval: {required: true}}".formatted(name));
    await(name, work -> String.valueOf(work.getStatus().message()).contains("no Secret absent"));
    long start = System.nanoTime();
    patch(Keyspace.class, name, "{\"spec\": {\"credentials\": {\"secretName\": \"shop\"}}}");
    await(name, work -> work.getStatus().frozen() || work.getStatus().plan() != null);
    double seconds = secondsSince(start);
    awaitReason(name, "ApprovalRequired");
    return seconds;
  }

  /** Cancels a queued migration, and times until the one that depends on it says so. */
  private double editDependency(int round) {
    String name = "dependent-" + round;
    String dependency = "waiting-" + (WAITING - 1 - round);
    create(
        "SchemaMigration",
        name,
        "{keyspace: shop, sql: DROP TABLE u, dependsOn: [%s]}".formatted(dependency));
    awaitReason(name, "DependencyPending");
    long start = System.nanoTime();
    patch(SchemaMigration.class, dependency, "{\"spec\": {\"cancel\": true}}");
    awaitReason(name, "DependencyFailed");
    return secondsSince(start);
  }

  private static String timeEdits(IntToDoubleFunction edit) {
    double[] seconds = IntStream.range(0, EDITS).mapToDouble(edit).sorted().toArray();
    return String.format(
        Locale.ROOT,
        "%.2f s (%.2f–%.2f)",
        BenchResults.median(seconds),
        seconds[0],
        seconds[EDITS - 1]);
  }

  private double requests() {
    return REQUESTS
        .matcher(client.raw("/metrics"))
        .results()
        .mapToDouble(series -> Double.parseDouble(series.group(3)))
        .sum();
  }

  private static Duration cpuTime(OperatorProcess operator) {
    return ProcessHandle.of(operator.pid()).orElseThrow().info().totalCpuDuration().orElseThrow();
  }

  private static double secondsSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e9;
  }

  private HasMetadata create(String kind, String name, String spec) {
    Class<? extends HasMetadata> type =
        kind.equals("Keyspace") ? Keyspace.class : SchemaMigration.class;
    create(
        "apiVersion: tablewright.io/v1\nkind: %s\nmetadata: {name: %s}\nspec: %s"
            .formatted(kind, name, spec));
    return client.resources(type).inNamespace("default").withName(name).require();
  }

  /** Sends the manifest untyped, so that the API server fills in the defaults. */
  private void create(String yaml) {
    GenericKubernetesResource resource =
        client.getKubernetesSerialization().unmarshal(yaml, GenericKubernetesResource.class);
    client.resource(resource).inNamespace("default").create();
  }

  private void patch(Class<? extends HasMetadata> kind, String name, String json) {
    client
        .resources(kind)
        .inNamespace("default")
        .withName(name)
        .patch(PatchContext.of(PatchType.JSON_MERGE), json);
  }

  private SchemaMigration cached(String name) {
    return migrations.getStore().getByKey("default/" + name);
  }

  private void awaitReason(String name, String reason) {
    await(
        name,
        work ->
            Condition.Type.Ready.in(work.getStatus().conditions())
                .filter(ready -> ready.reason().equals(reason))
                .isPresent());
  }

  private void await(String name, Predicate<SchemaMigration> reached) {
    long deadline = System.nanoTime() + MINUTES.toNanos(10);
    while (cached(name) == null || !reached.test(cached(name))) {
      assertThat(System.nanoTime() - deadline).as("the wait for %s", name).isNegative();
      Waits.sleep(Duration.ofMillis(5));
    }
  }
}
