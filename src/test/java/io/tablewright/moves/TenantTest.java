package io.tablewright.moves;

import static io.tablewright.moves.TwoDatabases.finish;
import static io.tablewright.moves.TwoDatabases.held;
import static io.tablewright.moves.TwoDatabases.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.move.request.Tenant;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Moves of one tenant to a database that serves other tenants. */
class TenantTest extends Tenants {
  @Test
  void movesAndReturnsWhileOthersWriteOnBothSidesWithoutAnError() {
    onBoth(
        "CREATE TABLE orders ("
            + Writer.COLUMNS
            + ", tenant INT NOT NULL DEFAULT 7, KEY (tenant))");
    AtomicBoolean running = new AtomicBoolean(true);
    List<CompletableFuture<Integer>> others =
        Stream.of(source, target)
            .map(
                database ->
                    CompletableFuture.supplyAsync(
                        () -> {
                          int count = 0;
                          while (running.get()) {
                            database.execute(
                                "INSERT INTO orders VALUES (-%d, 1, 0, '', 8); DO SLEEP(0.02)"
                                    .formatted(++count));
                          }
                          return count;
                        },
                        task -> new Thread(task).start()))
            .toList();
    try (Writer writer = Writer.on(source, "orders").restrictedTo("tenant = 7").seed(500).start()) {
      finish(move(SEVEN), TestRunner.NO_HOLD);
      await()
          .until(() -> writer.errors().containsValue("Tablewright: tenant 7 has moved to there"));
      writer.reroute(_customer -> target);
      writer.awaitCommits(50);
      finish(job("back", target, source, SEVEN, Mode.Move), TestRunner.NO_HOLD);
      writer.reroute(_customer -> source);
      writer.awaitCommits(20);
      writer.assertMatches(source);
    } finally {
      running.set(false);
    }
    assertThat(others)
        .map(count -> count.join().toString())
        .isEqualTo(
            Stream.of(source, target)
                .map(database -> database.value("SELECT COUNT(*) FROM orders WHERE tenant = 8"))
                .toList());
    assertThat(source.query("SHOW TRIGGERS")).isEmpty();
  }

  @Test
  void aTransactionOpenedBeforeTheFenceIsCopiedOrRefused() throws SQLException {
    createItems();
    try (TestRunner run = held(move(SEVEN));
        Connection writing = source.connect();
        Connection reading = source.connect();
        Connection other = source.connect()) {
      Jdbc.execute(writing, "BEGIN; UPDATE item SET v = 10 WHERE id = 1");
      Jdbc.execute(reading, "START TRANSACTION WITH CONSISTENT SNAPSHOT; SELECT * FROM item");
      Jdbc.execute(other, "BEGIN; UPDATE item SET v = 20 WHERE id = 2");
      run.release().await(JobEvent.Kind.CutoverDeferred);
      Jdbc.execute(writing, "COMMIT");
      run.await(Phase.Completed);
      assertThatThrownBy(() -> Jdbc.execute(reading, "UPDATE item SET v = 30 WHERE id = 3"))
          .hasMessageContaining("has moved to there");
      Jdbc.execute(other, "COMMIT");
    }
    assertThat(rows(target, "item")).containsExactly("1 7 10", "3 7 3", "9 9 9");
    assertThatThrownBy(() -> source.execute("UPDATE item SET tenant = 7 WHERE id = 2"))
        .hasMessageContaining("has moved");
  }

  @Test
  void followsRowsThatChangeTenantAndRepairsWritesToTheTarget() {
    createItems();
    try (TestRunner run = held(move(SEVEN))) {
      target.execute(
          "UPDATE item SET v = 33 WHERE id = 3; INSERT INTO item VALUES (4, 7, 4); UPDATE item SET"
              + " v = 99 WHERE id = 9");
      source.execute("UPDATE item SET tenant = 15 - tenant WHERE id < 3");
      run.release().await(Phase.Completed);
      assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isNotEmpty();
    }
    assertThat(rows(target, "item")).containsExactly("2 7 2", "3 7 3", "9 9 99");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"(3, 9, 30)|id=3", "(30, 9, 3)|id=30"})
  void aDuplicateKeyOnTheTargetFailsTheMoveAndChangesNothing(String row, String named) {
    createItems();
    target.execute("INSERT INTO item VALUES " + row);
    List<String> before = rows(target, "item");
    assertThat(refusal(move(SEVEN), TestRunner.NO_HOLD, Reason.DuplicateKey))
        .contains("id=3", named);
    assertThat(rows(target, "item")).isEqualTo(before);
    assertThat(source.tables()).containsExactly("item");
    assertThat(source.query("SHOW TRIGGERS")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "VARCHAR(20)|o'b\\é|'O''B\\\\É'",
        "BINARY(2)|0xCAFE|x'CAFE'",
        "BIGINT UNSIGNED|18446744073709551615|18446744073709551615"
      })
  void acceptsTextBinaryAndLargeIntegerTenants(String type, String value, String literal) {
    source.execute(
        "CREATE TABLE item (id INT PRIMARY KEY, tenant %s); INSERT INTO item VALUES (1, %s), (2, '1'), (3, NULL)"
            .formatted(type, literal));
    assertThat(finish(move(tenant(Map.of(), value)), TestRunner.NO_HOLD).plan().notes())
        .anyMatch(note -> note.contains("No index of item"));
    assertThat(target.query("SELECT id FROM item")).containsExactly(List.of("1"));
    assertThatThrownBy(() -> source.execute("DELETE FROM item WHERE id = 1"))
        .hasMessageContaining("has moved");
    source.execute("DELETE FROM item WHERE id > 1");
  }

  @Test
  void refusesAValueThatNoRowCouldHave() {
    source.execute("CREATE TABLE item (id INT PRIMARY KEY, tenant BINARY(16))");
    assertThat(
            refusal(
                move(tenant(Map.of(), "123e4567-e89b-12d3-a456-426614174000")),
                TestRunner.NO_HOLD,
                Reason.InvalidTenant))
        .contains("binary(16)", "0xCAFE");
  }

  @Test
  void refusesABadValueATargetTriggerAndATableWithoutTheColumn() {
    createItems();
    assertThat(refusal(move(tenant(Map.of(), "7 OR 1")), TestRunner.NO_HOLD, Reason.InvalidTenant))
        .contains("7 OR 1");
    target.execute("CREATE TRIGGER noted BEFORE INSERT ON item FOR EACH ROW SET @noted = 1");
    assertThat(refusal(move(SEVEN), TestRunner.NO_HOLD, Reason.UnsupportedTable))
        .contains("item", "triggersMayFire");
    source.execute("CREATE TABLE stray (id INT PRIMARY KEY)");
    assertThat(refusal(move(SEVEN), TestRunner.NO_HOLD, Reason.InvalidTenant)).contains("stray");
    finish(
        move(
            new MoveSelection(
                List.of(),
                List.of("stray"),
                Map.of(),
                new Tenant("tenant", List.of("7"), Map.of(), List.of("it*")),
                Map.of())),
        TestRunner.NO_HOLD);
    assertThat(rows(target, "item")).hasSize(3);
  }

  @Test
  void isRevertedWithTheWritesMadeSince() {
    createItems();
    finish(move(SEVEN), TestRunner.NO_HOLD);
    target.execute(
        "DELETE FROM item WHERE id = 1; UPDATE item SET v = 30 WHERE id = 3; INSERT INTO item"
            + " VALUES (4, 7, 4)");
    finish(move(SEVEN), REVERT);
    source.execute("INSERT INTO item VALUES (5, 7, 5)");
    assertThat(rows(source, "item")).containsExactly("2 8 2", "3 7 30", "4 7 4", "5 7 5");
    assertThatThrownBy(() -> target.execute("DELETE FROM item WHERE id = 3"))
        .hasMessageContaining("has moved to here");
  }

  private Job fromShard(String shard, String column) {
    return new MoveJob(
        "test",
        shard,
        new MoveJob.KeyspaceShards("here", halves(source, source, column).only(List.of(shard))),
        new MoveJob.KeyspaceShards("there", Topology.single(target.endpoint())),
        SEVEN,
        Mode.Move,
        Routing.NONE);
  }

  @Test
  void movesOnlyFromTheShardThatHoldsAllOfTheTenantsRows() {
    createItems();
    assertThat(refusal(fromShard("high", "tenant"), TestRunner.NO_HOLD, Reason.InvalidTenant))
        .contains("Tenant 7 is not in the key range");
    assertThat(refusal(fromShard("low", "id"), TestRunner.NO_HOLD, Reason.UnsafeChange))
        .contains("other shards");
    finish(fromShard("low", "tenant"), TestRunner.NO_HOLD);
  }

  @Test
  void readsAboutAsManyRowsAsTheTenantHas() {
    int others = 20_000;
    onBoth(
        "SET cte_max_recursion_depth = 99999;"
            + ITEM
            + "INSERT INTO item WITH RECURSIVE s(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < %d) SELECT 2 * i, 8, 2 * i FROM s"
                .formatted(others));
    source.execute("INSERT INTO item SELECT id + 1, 7, id + 1 FROM item WHERE id MOD 200 = 0");
    // Until InnoDB has sampled a new table, MySQL takes it to be empty and prefers a full scan.
    onBoth("ANALYZE TABLE item");
    List<Long> before = rowsRead();
    finish(move(SEVEN), TestRunner.NO_HOLD);
    List<Long> after = rowsRead();
    assertThat(List.of(after.get(0) - before.get(0), after.get(1) - before.get(1)))
        .allSatisfy(read -> assertThat(read).isBetween(200L, others / 5L));
    assertThat(target.value("SELECT COUNT(*) FROM item WHERE tenant = 7")).isEqualTo("200");
  }

  private List<Long> rowsRead() {
    return Stream.of(source, target)
        .map(
            database ->
                Long.parseLong(
                    database.value(
                        "SELECT COUNT_FETCH FROM performance_schema.table_io_waits_summary_by_table"
                            + " WHERE OBJECT_SCHEMA = DATABASE() AND OBJECT_NAME = 'item'")))
        .toList();
  }

  @Test
  void thePlanWarnsThatSeveralTargetShardsAllowNoRevert() {
    createItems();
    try (TestDatabase other = target.server().createDatabase()) {
      Job spread =
          new MoveJob(
              "test",
              "spread",
              new MoveJob.KeyspaceShards("here", Topology.single(source.endpoint())),
              new MoveJob.KeyspaceShards("there", halves(target, other, "tenant")),
              SEVEN,
              Mode.Move,
              Routing.NONE);
      assertThat(finish(spread, TestRunner.NO_HOLD).plan().notes())
          .anyMatch(note -> note.contains("cannot be reverted"));
      assertThat(refusal(spread, REVERT, Reason.NotRevertible)).contains("several shards");
    }
    assertThat(rows(target, "item")).containsExactly("1 7 1", "3 7 3", "9 9 9");
  }
}
