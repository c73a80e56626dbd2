package io.tablewright.schema.diff;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.schema.diff.declaration.RenameHint;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;

/**
 * The diff between two random schemas turns the first into the second. Run more pairs with
 * -Dpairs=N, or repeat one with -Dseed=N -Dpairs=1.
 */
@Tag("server")
class RandomSchemasTest {
  private static final long SEED = Long.getLong("seed", 1);
  private static final int PAIRS = Integer.getInteger("pairs", Sample.count(5, 25));

  @TestFactory
  Stream<DynamicTest> applyingTheDiffGivesTheDeclaredSchema() {
    return LongStream.range(SEED, SEED + PAIRS)
        .mapToObj(seed -> DynamicTest.dynamicTest("seed " + seed, () -> check(seed)));
  }

  private static void check(long seed) {
    MySqlServer server =
        MySqlServer.shared(seed % 4 == 0 ? MySqlServer.Version.OLDER : MySqlServer.Version.DEFAULT);
    RandomSchemas.SchemaPair pair =
        RandomSchemas.pair(
            new Random(new SplittableRandom(seed).nextLong()), server.version(), seed % 3 == 0);
    try (DiffDatabase database = new DiffDatabase(server);
        TestDatabase expected = server.createDatabase()) {
      database.create(pair.before());
      expected.execute("SET foreign_key_checks = 0; " + pair.after());
      List<String> statements =
          database.prune(pair.after(), pair.renames().toArray(RenameHint[]::new)).statements();
      assertThat(DiffDatabase.describe(database.test))
          .as("after %s", statements)
          .containsExactlyInAnyOrderElementsOf(DiffDatabase.describe(expected));
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError("Seed %d: %s%n%s".formatted(seed, e.getMessage(), pair), e);
    }
  }
}
