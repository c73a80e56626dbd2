package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.quarkus.bootstrap.logging.InitialConfigurator;
import io.tablewright.faults.Reshard.ShardSet;
import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.logging.ConsoleHandler;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.Logger;

/**
 * Migrates and moves one table back and forth under a writer and random faults, and in between runs
 * the other kinds of work on databases of their own. The seed fixes the work and the faults, though
 * not how threads interleave. dev/soak runs it.
 */
final class Soak {
  private static final int ROWS = 5000;
  private static final int SAMPLES = 15;

  private final List<MySqlServer> servers;
  private final Random random;
  private final Writer writer;
  private final RandomFaults faults;
  private ShardSet serving;

  private Soak(List<MySqlServer> servers, long seed, RandomFaults faults) {
    this.servers = servers;
    this.faults = faults;
    random = new Random(seed);
    serving = ShardSet.on(0, servers.get(0));
    writer =
        Writer.on(serving::owner, "orders").createTable().seed(ROWS).pace(Duration.ofMillis(20));
  }

  /** Takes the duration in seconds, and the seed. */
  public static void main(String[] arguments) {
    Duration duration = Duration.ofSeconds(Long.parseLong(arguments[0]));
    long seed = Long.parseLong(arguments[1]);
    // Until it has a handler, Quarkus buffers log records on the heap, which would look like a
    // leak.
    Handler errors = new ConsoleHandler();
    errors.setLevel(Level.SEVERE);
    InitialConfigurator.DELAYED_HANDLER.setHandlers(new Handler[] {errors});
    Logger.getLogger("").setLevel(Level.SEVERE);
    try (MySqlServer one = MySqlServer.start(Version.DEFAULT);
        MySqlServer other = MySqlServer.start(Version.DEFAULT, "--local-infile=ON");
        RandomFaults faults = new RandomFaults(List.of(one, other))) {
      new Soak(List.of(one, other), seed, faults).run(duration);
    }
  }

  private void run(Duration duration) {
    long start = System.nanoTime();
    List<ResourceUsage> usage = new ArrayList<>();
    Duration elapsed = Duration.ZERO;
    int round = 0;
    while (elapsed.compareTo(duration) < 0) {
      round++;
      writer.start();
      Random roundRandom = new Random(random.nextLong());
      ShardSet previous = serving;
      System.out.printf("round %d: ", round);
      switch (roundRandom.nextInt(10)) {
        case 0, 1 -> migrate(round, roundRandom);
        case 2, 3 -> move(roundRandom);
        case 4 -> moveTenant(roundRandom);
        default -> runOtherWork(roundRandom);
      }
      System.out.printf("%d commits kept%n", writer.commits());
      writer.close();
      elapsed = Duration.ofNanos(System.nanoTime() - start);
      if (elapsed.compareTo(duration.dividedBy(SAMPLES).multipliedBy(usage.size() + 1)) >= 0) {
        usage.add(ResourceUsage.measure(servers));
        System.out.printf("after %d s: %s%n", elapsed.toSeconds(), usage.get(usage.size() - 1));
      }
      cleanUp(previous);
    }
    ResourceUsage.assertFlat(usage);
    System.out.printf(
        "Nothing was lost in %d rounds, %d faults and %d commits.%n",
        round, faults.faults(), writer.commits());
  }

  /** Widens the primary key or narrows it again, on every shard. */
  private void migrate(int round, Random roundRandom) {
    String type = keyType(serving.databases().get(0)).equals("int") ? "bigint" : "int";
    System.out.printf("id to %s on %d shards; ", type, serving.databases().size());
    String sql = "ALTER TABLE orders MODIFY id " + type + " NOT NULL AUTO_INCREMENT";
    faults.complete(
        network ->
            MigrationJob.of(
                "soak", "round-" + round, serving.topology(network), sql, Strategy.Auto),
        serving.databases(),
        roundRandom);
    assertThat(serving.databases()).allMatch(shard -> keyType(shard).equals(type));
    writer.assertMatches(serving.databases());
  }

  private static String keyType(TestDatabase database) {
    return database.query("SHOW COLUMNS FROM orders").get(0).get(1);
  }

  private void move(Random roundRandom) {
    MySqlServer[] hosts =
        roundRandom
            .ints(roundRandom.nextInt(1, 3), 0, servers.size())
            .mapToObj(servers::get)
            .toArray(MySqlServer[]::new);
    ShardSet next = ShardSet.on(roundRandom.nextInt(20, Writer.CUSTOMERS - 20), hosts);
    System.out.printf("from %d shards to %d; ", serving.databases().size(), hosts.length);
    Reshard reshard = new Reshard(serving, next, writer);
    faults.complete(reshard, roundRandom);
    if (roundRandom.nextInt(3) > 0) {
      serving = next;
      return;
    }
    System.out.print("and back; ");
    writer.start();
    faults.complete(reshard.asRevert(), roundRandom);
    writer.close();
    next.databases().forEach(TestDatabase::close);
  }

  private void moveTenant(Random roundRandom) {
    System.out.print("a tenant, and back; ");
    try (TenantMove tenant =
        TenantMove.between(
            servers.get(roundRandom.nextInt(2)), servers.get(roundRandom.nextInt(2)), ROWS / 5)) {
      tenant.writer().start();
      faults.complete(tenant, roundRandom);
      tenant.writer().start();
      faults.complete(tenant.asRevert(), roundRandom);
    }
  }

  private void runOtherWork(Random roundRandom) {
    MySqlServer one = servers.get(0);
    MySqlServer other = servers.get(1);
    int rows = ROWS / 5;
    boolean reverts = roundRandom.nextBoolean();
    try (FaultScenario scenario =
        switch (roundRandom.nextInt(7)) {
          case 0 -> reverts ? CopiedBackfill.revert(one, rows) : CopiedBackfill.forward(one, rows);
          case 1 -> DeclaredPrograms.on(one, rows);
          case 2 -> MoveWithEvents.between(one, other, rows, reverts);
          case 3 -> MoveOfDatabases.between(one, other, rows, reverts);
          case 4 -> ScriptWithBatches.on(one, rows);
          case 5 -> new BackupAndRestore(one, other, false);
          default -> new BackupAndRestore(one, other, true);
        }) {
      System.out.printf(
          "%s until %s; ", scenario.getClass().getSimpleName(), scenario.finalPhase());
      scenario.writer().start();
      faults.complete(scenario, roundRandom);
    }
  }

  private void cleanUp(ShardSet previous) {
    if (previous != serving) {
      previous.databases().forEach(TestDatabase::close);
    }
    for (TestDatabase database : serving.databases()) {
      Leftovers.in(database).forEach(retained -> database.execute("DROP TABLE `" + retained + "`"));
    }
    servers.forEach(
        server -> server.execute("FLUSH BINARY LOGS", "PURGE BINARY LOGS BEFORE NOW()"));
  }
}
