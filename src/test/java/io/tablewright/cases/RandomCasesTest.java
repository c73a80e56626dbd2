package io.tablewright.cases;

import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.transfer.progress.Phase;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Runs random migrations and moves, and compares each with a twin. dev/fuzz runs thousands. */
class RandomCasesTest {
  private static final long FIRST_SEED = Long.getLong("seed", 1);
  private static final int PARALLELISM = 3;

  private final MySqlServer current = MySqlServer.shared(Version.DEFAULT);
  private final MySqlServer old = MySqlServer.shared(Version.OLDER);

  @Test
  void migrationsEqualThePlainStatement() throws Exception {
    List<Phase> ends =
        runAll(
            "migrations",
            Sample.count(15, 36),
            RandomCasesTest::everyFifthKeyless,
            (run, seed) -> run.migrate(seed % 3 == 0 ? old : current));
    // The test would prove little if nearly all of the random changes were refused.
    assertThat(Collections.frequency(ends, Phase.Completed))
        .isGreaterThanOrEqualTo(ends.size() / 3);
  }

  @Test
  void movesCarryTheSameValues() throws Exception {
    List<MySqlServer> targets = List.of(CaseServers.withLocalInfile(), old, current);
    runAll(
        "moves",
        Sample.count(3, 12),
        RandomCasesTest::everyFifthKeyless,
        (run, seed) -> run.move(seed % 4 == 0 ? old : current, targets.get((int) (seed % 3))));
  }

  @Test
  void backfillsEqualThePlainStatementsAndAreReverted() throws Exception {
    List<Phase> ends =
        runAll(
            "backfills",
            Sample.count(4, 24),
            _seed -> RandomRun.Kind.BACKFILL,
            (run, seed) -> run.backfill(seed % 3 == 0 ? old : current));
    assertThat(Collections.frequency(ends, Phase.Completed))
        .isGreaterThanOrEqualTo(ends.size() / 4);
  }

  private static RandomRun.Kind everyFifthKeyless(long seed) {
    return seed % 5 == 2 ? RandomRun.Kind.KEYLESS_TABLE : RandomRun.Kind.KEYED_TABLE;
  }

  private static List<Phase> runAll(
      String property,
      int defaultCount,
      LongFunction<RandomRun.Kind> kind,
      BiFunction<RandomRun, Long, Phase> test)
      throws InterruptedException {
    Queue<String> failures = new ConcurrentLinkedQueue<>();
    Queue<Phase> ends = new ConcurrentLinkedQueue<>();
    ExecutorService threads = Executors.newFixedThreadPool(PARALLELISM);
    int count = Integer.getInteger(property, defaultCount);
    LongStream.range(FIRST_SEED, FIRST_SEED + count)
        .forEach(
            seed ->
                threads.execute(
                    () -> {
                      RandomRun run = new RandomRun(seed, kind.apply(seed));
                      try {
                        ends.add(test.apply(run, seed));
                      } catch (AssertionError | RuntimeException e) {
                        failures.add("seed " + seed);
                        System.err.printf(
                            "%s: seed %d failed: %s%n%s%n", property, seed, e, run.asCase().text());
                      }
                    }));
    threads.shutdown();
    assertThat(threads.awaitTermination(1, TimeUnit.DAYS)).isTrue();
    System.out.printf(
        "%d %s from seed %d: %s%n",
        count,
        property,
        FIRST_SEED,
        ends.stream().collect(groupingBy(Phase::name, TreeMap::new, Collectors.counting())));
    assertThat(failures).as("each is printed above as a case").isEmpty();
    return List.copyOf(ends);
  }
}
