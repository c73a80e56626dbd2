package io.tablewright.schema.diff;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.schema.diff.declaration.RenameHint;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Run more with -Dpairs=N, or one again with -Dseed=N -Dpairs=1. */
class RandomSchemasTest {
  private static final long SEED = Long.getLong("seed", 1);
  private static final int PAIRS = Integer.getInteger("pairs", 25);

  @TestFactory
  Stream<DynamicTest> theDifferenceGivesTheDeclaredSchema() {
    return LongStream.range(SEED, SEED + PAIRS)
        .mapToObj(seed -> DynamicTest.dynamicTest("seed " + seed, () -> check(seed)));
  }

  private static void check(long seed) {
    MySqlServer server =
        MySqlServer.shared(seed % 4 == 0 ? MySqlServer.Version.V8_0 : MySqlServer.Version.V9_7);
    RandomSchemas.Pair pair =
        RandomSchemas.pair(
            new Random(new SplittableRandom(seed).nextLong()), server.version(), seed % 3 == 0);
    try (DiffDatabase site = new DiffDatabase(server);
        TestDatabase twin = server.createDatabase()) {
      site.create(pair.before());
      twin.execute("SET foreign_key_checks = 0; " + pair.after());
      List<String> statements =
          site.prune(pair.after(), pair.renames().toArray(RenameHint[]::new)).statements();
      assertThat(DiffDatabase.describe(site.test))
          .as("after %s", statements)
          .containsExactlyInAnyOrderElementsOf(DiffDatabase.describe(twin));
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError("Seed %d: %s%n%s".formatted(seed, e.getMessage(), pair), e);
    }
  }
}
