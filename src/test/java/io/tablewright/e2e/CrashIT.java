package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** One piece of work, whose operator is killed with {@code kill -9} once in each phase. */
class CrashIT extends EndToEnd {
  private static final int ROWS = 60_000;
  private static final int COPIED_BEFORE_THE_CRASH = 15_000;
  private static final String[] CONTROLS = {TestNamespace.HOLD, "copy: {threads: 1}"};

  private final TestDatabase shop = namespace.database();
  private final Relay source = namespace.relay(shop);
  private final Writer writer = namespace.writer(shop, ROWS).pace(Duration.ofMillis(150));

  /** A table that is being filled, named with its database. */
  private record Copy(MySqlServer server, String table) {
    long rows() {
      return number("SELECT COUNT(*) FROM " + table);
    }

    /** The server's count of inserts, which includes rows that were deleted again. */
    long rowsEverInserted() {
      return number(
          "SELECT COUNT_INSERT FROM performance_schema.table_io_waits_summary_by_table WHERE CONCAT(OBJECT_SCHEMA, '.', OBJECT_NAME) = '%s'"
              .formatted(table));
    }

    long operatorConnections() {
      return number(
          "SELECT COUNT(*) FROM performance_schema.processlist WHERE USER = SUBSTRING_INDEX('%s', '.', 1)"
              .formatted(table));
    }

    private long number(String sql) {
      return Long.parseLong(server.query(sql).get(0).get(0));
    }
  }

  @Test
  void aMigrationSurvivesAKillInEachPhase() {
    killInEachPhase(
        () -> namespace.migration("widen", TestNamespace.WIDEN, CONTROLS),
        source,
        () -> List.of(new Copy(shop.server(), EngineStatements.shadow(shop))));

    assertThat(idType(shop)).isEqualTo("bigint");
    writer.awaitCommits(10);
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void aSplitSurvivesAKillInEachPhase() {
    ShardLayout to = ShardLayout.of(namespace, "binary", "-32", "32-");
    Relay target = namespace.relay(to.databases().get(0));
    to.applyAs(namespace, "shop-v2");

    killInEachPhase(
        () -> namespace.move(CONTROLS),
        target,
        () ->
            to.databases().stream()
                .map(shard -> new Copy(shard.server(), shard.name() + ".orders"))
                .toList());

    assertThat(namespace.routes().at("/routes/0/shards")).hasSize(2);
    writer.reroute(to::owner);
    writer.awaitCommits(10);
    to.assertHolds(writer);
  }

  private void killInEachPhase(
      Supplier<AppliedResource> apply, Relay target, Supplier<List<Copy>> copies) {
    namespace.keyspace("shop", shop);
    Relay.Trap trap = source.trap(EngineStatements.TAKEOVER);
    AppliedResource work = apply.get();
    killIn("Pending", work, trap, target);

    trap =
        target.trap(
            request ->
                EngineStatements.isChunk(request)
                    && sum(copies, Copy::rows) > COPIED_BEFORE_THE_CRASH);
    operator = OperatorProcess.shared();
    Eventually.holds(
        () ->
            assertThat(work.number("/status/progress/rowsCopied"))
                .isGreaterThan(COPIED_BEFORE_THE_CRASH - 1_000));
    killIn("Copying", work, trap, target);
    Eventually.holds(() -> assertThat(sum(copies, Copy::operatorConnections)).isZero());
    long covered = work.number("/status/progress/rowsCopied");
    long insertedBefore = sum(copies, Copy::rowsEverInserted);
    assertThat(covered).isLessThan(ROWS - 1_000);

    trap = EngineStatements.beforeVerification(source, target);
    operator = OperatorProcess.shared();
    killIn("Streaming", work, trap, target);
    long insertedByTheCopy = sum(copies, Copy::rowsEverInserted);
    // The copy resumed from its checkpoint. Each of the writer's changes can cause two more
    // inserts: one row left to copy, and one sync.
    assertThat(insertedByTheCopy - insertedBefore)
        .isPositive()
        .isLessThanOrEqualTo(ROWS - covered + 2 * writer.changes());

    trap = target.trap(EngineStatements::isChunkChecksum);
    operator = OperatorProcess.shared();
    killIn("Verifying", work, trap, target);

    operator = OperatorProcess.shared();
    work.awaitPhase("AwaitingCutover");
    operator.close();
    assertThat(sum(copies, Copy::rowsEverInserted) - insertedByTheCopy).isLessThan(ROWS / 2);

    trap = source.trap(EngineStatements.RENAME);
    work.edit("{cutover: {hold: false, maxStall: 20s}}");
    operator = OperatorProcess.shared();
    killIn("CuttingOver", work, trap, target);
    assertThat(writer.errors()).isEmpty();

    operator = OperatorProcess.shared();
    work.awaitReady();
    assertThat(work.eventReasons())
        .contains("Resumed")
        .doesNotContain("Resync", "MismatchRepaired");
  }

  /**
   * Kills the operator at the trapped statement, which never reaches MySQL. The writer must keep
   * committing without an operator.
   */
  private void killIn(String phase, AppliedResource work, Relay.Trap trap, Relay target) {
    trap.awaitSprung();
    work.awaitPhase(phase);
    operator.close();
    for (Relay relay : List.of(source, target)) {
      relay.cut();
      relay.restore();
    }
    writer.awaitCommits(10);
  }

  private static long sum(Supplier<List<Copy>> copies, ToLongFunction<Copy> count) {
    return copies.get().stream().mapToLong(count).sum();
  }
}
