package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.migration.Strategy;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.schema.diff.DiffDatabase;
import io.tablewright.schema.diff.RandomSchemas;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Migrates between random pairs of declared schemas, and reverts. dev/fuzz runs many more. */
class RandomDeclarationsTest {
  static LongStream seeds() {
    // Regression seeds: 45 drops a column that a functional index uses, on MySQL 8.0. In 91, the
    // dependency between two views is reversed.
    return LongStream.concat(
            LongStream.range(0, Integer.getInteger("declarations", Sample.count(0, 9)))
                .map(n -> n + Long.getLong("seed", 1)),
            LongStream.of(45, 91))
        .distinct();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  @Execution(ExecutionMode.CONCURRENT)
  void theDeclaredSchemaHoldsAfterwards(long seed) {
    MySqlServer server = MySqlServer.shared(seed % 3 == 0 ? Version.OLDER : Version.DEFAULT);
    RandomSchemas.SchemaPair pair =
        RandomSchemas.pair(
            new Random(new SplittableRandom(seed).nextLong()), server.version(), true);
    try (TestDatabase live = server.createDatabase();
        TestDatabase twin = server.createDatabase()) {
      live.execute("SET foreign_key_checks = 0; " + pair.before());
      twin.execute("SET foreign_key_checks = 0; " + pair.after());
      List<String> before = describe(live);
      Declaration declaration =
          new Declaration(Map.of("schema", pair.after()), pair.renames(), true);
      Function<String, Job> job =
          name ->
              MigrationJob.declaring(
                  "test", name, Topology.single(live.endpoint()), declaration, 1, Strategy.Auto);

      JobStatus end = CaseRunner.finish(job.apply("first"), CaseRunner.HOLD);

      assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
      assertThat(describe(live)).containsExactlyElementsOf(describe(twin));
      assertThat(CaseRunner.finish(job.apply("second"), CaseRunner.HOLD).plan().steps()).isEmpty();
      JobStatus reverted = CaseRunner.finish(job.apply("first"), CaseRunner.REVERT);
      if (end.plan().notes().stream().noneMatch(note -> note.contains("discards a partition"))) {
        assertThat(reverted.phase()).as(reverted.message()).isEqualTo(Phase.Reverted);
        assertThat(describe(live)).containsExactlyElementsOf(before);
      }
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError(
          "seed %d: %s%n%s%n-- becomes, with %s%n%s"
              .formatted(seed, e.getMessage(), pair.before(), pair.renames(), pair.after()),
          e);
    }
  }

  /** MySQL 8.0.15 shows a view's query in information_schema to its definer alone. */
  private static List<String> describe(TestDatabase schema) {
    return DiffDatabase.describe(schema).stream()
        .map(
            line ->
                schema.server().version() > 80015
                    ? line
                    : line.replaceFirst(
                        "^(\\[v\\d, )(select .*)?(, \\w+, (DEFINER|INVOKER)])$", "$1$3"))
        .sorted()
        .toList();
  }
}
