package io.tablewright.moves;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Modes Clone and Verify, which leave the source in service. */
class CloneAndVerifyTest extends TwoDatabases {
  private Job verify(Map<String, MoveSelection.ComparisonRules> rules) {
    return job(
        "verify",
        source,
        target,
        new MoveSelection(List.of(), List.of(), Map.of(), null, rules),
        Mode.Verify);
  }

  @Test
  void aCloneEqualsTheSourceAtThePositionThatItRecords() {
    source.execute("CREATE TABLE a (id INT PRIMARY KEY); CREATE TABLE b LIKE a");
    AtomicBoolean running = new AtomicBoolean(true);
    AtomicInteger written = new AtomicInteger();
    CompletableFuture<Void> writer =
        CompletableFuture.runAsync(
            () -> {
              while (running.get()) {
                source.execute(
                    "BEGIN; INSERT INTO a VALUES (%1$d); INSERT INTO b VALUES (%1$d); COMMIT"
                        .formatted(written.incrementAndGet()));
              }
            });
    JobResult.Position position;
    String first = source.query("SHOW BINARY LOG STATUS").get(0).get(1);
    try {
      position =
          finish(job("clone", source, target, MoveSelection.ALL, Mode.Clone), TestRunner.NO_HOLD)
              .result()
              .positions()
              .get(0);
      int atEnd = written.get();
      await().until(() -> written.get() > atEnd + 5);
    } finally {
      running.set(false);
    }
    writer.join();
    assertThat(position.offset()).isGreaterThan(Long.parseLong(first));
    long later =
        source
            .server()
            .query(
                "SHOW BINLOG EVENTS IN '%s' FROM %d".formatted(position.file(), position.offset()))
            .stream()
            .filter(event -> event.get(5).endsWith("(" + source.name() + ".a)"))
            .count();
    assertThat(rows(target, "a"))
        .hasSize((int) (written.get() - later))
        .isEqualTo(rows(target, "b"));
  }

  @Test
  void aWrongRowCopiedFromAReplicaIsRepaired() {
    try (MySqlServer primary = MySqlServer.start(Version.DEFAULT);
        MySqlServer replica = primary.startReplica();
        TestDatabase onPrimary = primary.createDatabase()) {
      onPrimary.execute(
          "CREATE TABLE item (id INT PRIMARY KEY, v INT); INSERT INTO item VALUES (1, 1), (2, 2)");
      await().ignoreExceptions().until(() -> rows(onPrimary.on(replica), "item").size() == 2);
      onPrimary.on(replica).execute("UPDATE item SET v = 20 WHERE id = 2");
      Job clone =
          new MoveJob(
              "test",
              "clone",
              new MoveJob.KeyspaceShards(
                  "here",
                  Topology.single(
                      onPrimary.endpoint().withReplica(MySqlServer.HOST, replica.port()))),
              new MoveJob.KeyspaceShards("there", Topology.single(target.endpoint())),
              MoveSelection.ALL,
              Mode.Clone,
              Routing.NONE);
      assertThat(
              finish(clone, edited(TestRunner.NO_HOLD, next -> next.fromReplica = true))
                  .progress()
                  .mismatches())
          .as("the replica's wrong row")
          .isOne();
      assertThat(rows(target, "item")).containsExactly("1 1", "2 2");
    }
  }

  @Test
  void listsTheKeysAndColumnsThatDifferAndChangesNothing() {
    onBoth(
        "CREATE TABLE item (id INT PRIMARY KEY, a INT, b TEXT); INSERT INTO item VALUES (1, 1,"
            + " 'x'), (2, 2, 'y')");
    source.execute("INSERT INTO item VALUES (3, 3, 'z')");
    target.execute("UPDATE item SET b = 'Y' WHERE id = 2; INSERT INTO item VALUES (4, 4, '')");
    try (TestRunner run = TestRunner.start(verify(Map.of()), TestRunner.NO_HOLD)) {
      JobStatus end = run.await(Phase.Failed);
      assertThat(end.problem().reason()).isEqualTo(Reason.CopiesDiffer);
      assertThat(end.result().differences())
          .map(JobResult.Row::key)
          .containsExactlyInAnyOrder("id=2", "id=3", "id=4");
      assertThat(end.result().differences())
          .anyMatch(row -> row.key().equals("id=2") && row.difference().endsWith("column b"));
    }
    assertThat(rows(target, "item")).containsExactly("1 1 x", "2 2 Y", "4 4 ");
    assertThat(List.of(source, target))
        .allSatisfy(database -> assertThat(database.tables()).containsExactly("item"));
  }

  @Test
  void aCopyThatLagsSlightlyCountsAsEqual() {
    onBoth("CREATE TABLE item (id INT PRIMARY KEY, v INT); INSERT INTO item VALUES (1, 0), (2, 0)");
    AtomicBoolean running = new AtomicBoolean(true);
    CompletableFuture<Void> writer =
        CompletableFuture.runAsync(
            () -> {
              while (running.get()) {
                onBoth("UPDATE item SET v = v + 1 WHERE id = 1");
              }
            });
    try {
      assertThat(finish(verify(Map.of()), TestRunner.NO_HOLD).progress().rowsVerified())
          .isEqualTo(2);
    } finally {
      running.set(false);
    }
    writer.join();
  }

  /**
   * Both bodies are "abababab" in Snappy's block format: one as a literal, the other as a literal
   * and a copy.
   */
  @Test
  void ignoresListedColumnsAndComparesSnappyByContent() {
    onBoth("CREATE TABLE item (id INT PRIMARY KEY, seen INT, body BLOB)");
    source.execute("INSERT INTO item VALUES (1, 1, x'081C6162616261626162')");
    target.execute("INSERT INTO item VALUES (1, 2, x'080461620902')");
    Job withRules =
        verify(Map.of("item", new MoveSelection.ComparisonRules(List.of("seen"), List.of("body"))));
    assertThat(refusal(verify(Map.of()), TestRunner.NO_HOLD, Reason.CopiesDiffer))
        .contains("seen", "body");
    finish(withRules, TestRunner.NO_HOLD);
    target.execute("UPDATE item SET body = x'080461630902'");
    assertThat(refusal(withRules, TestRunner.NO_HOLD, Reason.CopiesDiffer))
        .contains("body")
        .doesNotContain("seen");
  }

  @Test
  void aTargetThatIsDefinedDifferentlyIsShown() {
    source.execute("CREATE TABLE item (id INT PRIMARY KEY, v INT)");
    target.execute("CREATE TABLE item (id INT PRIMARY KEY, v SMALLINT)");
    for (Mode mode : Mode.values()) {
      assertThat(
              refusal(
                  job("work", source, target, MoveSelection.ALL, mode),
                  TestRunner.NO_HOLD,
                  Reason.DefinitionsDiffer))
          .contains("item.v smallint");
    }
  }
}
