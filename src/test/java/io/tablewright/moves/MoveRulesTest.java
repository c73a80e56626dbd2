package io.tablewright.moves;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cases.CaseRunner;
import io.tablewright.common.Reason;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** What a move refuses, and what it does with tables and values that need a decision. */
class MoveRulesTest {
  private static final Sharding BY_ID =
      new Sharding(ShardingFunction.NUMERIC, "id", Map.of(), Set.of("country"));
  private static final Tuning SHORT_WAITS =
      new Tuning(100, Duration.ofMillis(50), Duration.ofMillis(20), () -> {});

  private final MySqlServer server = MySqlServer.shared(Version.DEFAULT);
  @AutoClose private final TestDatabase whole = server.createDatabase();
  @AutoClose private final TestDatabase low = server.createDatabase();
  @AutoClose private final TestDatabase high = server.createDatabase();

  @Test
  void aBlobInsideJsonWaitsForAllowUnsafe() {
    whole.execute(
        "CREATE TABLE doc (id INT PRIMARY KEY, body JSON, raw BLOB); INSERT INTO doc VALUES (7,"
            + " NULL, x'CAFE'); UPDATE doc SET body = JSON_ARRAY(raw, 1.50)");
    try (TestRunner run =
        TestRunner.start(
            CaseRunner.move(whole, low), TestRunner.NO_HOLD, JobStatus.NEW, SHORT_WAITS)) {
      assertThat(run.await(Reason.UnsafeChange).message())
          .contains("Column body of row id=7 of doc");
      assertThat(run.status().plan().notes()).noneMatch(note -> note.contains("JSON"));
      run.setControls(CaseRunner.HOLD).release().await(Phase.Completed);
    }
    assertThat(low.query("SELECT body, JSON_TYPE(body->'$[1]') FROM doc"))
        .containsExactly(List.of("[\"base64:type252:yv4=\", 1.50]", "DECIMAL"));
  }

  @Test
  void thePlanSaysWhatAllowUnsafeDoesToJson() {
    whole.execute("CREATE TABLE doc (id INT PRIMARY KEY, body JSON)");
    try (TestRunner run = TestRunner.start(CaseRunner.move(whole, low), CaseRunner.HOLD)) {
      assertThat(run.await(Phase.AwaitingCutover).plan().notes())
          .anyMatch(note -> note.contains("inside a JSON document"));
    }
  }

  @Test
  void aRowWithoutAShardIsNamed() {
    whole.execute("CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (1), (-4)");
    assertThat(refusal(split(), Reason.RowHasNoShard)).contains("row id=-4 of item");
    assertThat(low.tables()).isEmpty();
    assertThat(whole.tables()).containsExactly("item");
  }

  @Test
  void oneKeyOnTwoSourcesIsNeverMerged() {
    low.execute(
        "CREATE TABLE item (id INT PRIMARY KEY, v INT); INSERT INTO item VALUES (1, 1), (2, 1)");
    high.execute("CREATE TABLE item (id INT PRIMARY KEY, v INT); INSERT INTO item VALUES (2, 2)");
    assertThat(refusal(merge(), Reason.DuplicateKey)).contains("row id=2 of item");
    assertThat(whole.tables()).isEmpty();
  }

  @Test
  void oneUniqueValueOnTwoSourcesNamesBothRows() {
    low.execute(
        "CREATE TABLE item (id INT PRIMARY KEY, v INT UNIQUE); INSERT INTO item VALUES (1, 5)");
    high.execute(
        "CREATE TABLE item (id INT PRIMARY KEY, v INT UNIQUE); INSERT INTO item VALUES (2, 5)");
    assertThat(refusal(merge(), Reason.DuplicateKey)).contains("Rows id=1 and id=2");
  }

  @Test
  void sourcesThatAreDefinedDifferentlyAreRefused() {
    low.execute("CREATE TABLE item (id INT PRIMARY KEY, v INT)");
    high.execute("CREATE TABLE item (id INT PRIMARY KEY, v BIGINT)");
    assertThat(refusal(merge(), Reason.DefinitionsDiffer)).contains("item.v bigint");
  }

  @Test
  void referenceTablesThatDifferWaitUntilTheyAreEqual() {
    low.execute("CREATE TABLE country (id INT PRIMARY KEY); INSERT INTO country VALUES (1)");
    high.execute("CREATE TABLE country (id INT PRIMARY KEY); INSERT INTO country VALUES (1), (2)");
    try (TestRunner run =
        TestRunner.start(merge(), TestRunner.NO_HOLD, JobStatus.NEW, SHORT_WAITS)) {
      run.await(Reason.ReferenceTablesDiffer);
      low.execute("INSERT INTO country VALUES (2)");
      run.await(Phase.Completed);
    }
    assertThat(whole.value("SELECT GROUP_CONCAT(id) FROM country")).isEqualTo("1,2");
  }

  @Test
  void aForeignKeyThatASplitWouldCutIsNamed() {
    whole.execute(
        "CREATE TABLE owner (id INT PRIMARY KEY); CREATE TABLE pet (id INT PRIMARY KEY, owner INT,"
            + " CONSTRAINT kept FOREIGN KEY (owner) REFERENCES owner (id))");
    assertThat(refusal(split(), Reason.UnsafeChange)).contains("pet.kept");
  }

  @Test
  void aCancelledMoveLeavesATableThatItFoundEmpty() {
    whole.execute(
        "CREATE TABLE a (id INT PRIMARY KEY); CREATE TABLE b LIKE a; INSERT INTO a VALUES (1)");
    low.execute("CREATE TABLE a (id INT PRIMARY KEY)");
    try (TestRunner run = TestRunner.start(CaseRunner.move(whole, low), TestRunner.HOLD)) {
      run.await(Phase.AwaitingCutover);
      assertThat(low.value("SELECT COUNT(*) FROM a")).isEqualTo("1");
      run.cancel().await(Phase.Cancelled);
    }
    assertThat(low.tables()).containsExactly("a");
    assertThat(low.value("SELECT COUNT(*) FROM a")).isEqualTo("0");
  }

  private Topology halves() {
    return new Topology(
        List.of(
            new Shard("low", KeyRange.parse("-80"), low.endpoint()),
            new Shard("high", KeyRange.parse("80-"), high.endpoint())),
        BY_ID);
  }

  private Job split() {
    return new MoveJob("test", "split", Topology.single(whole.endpoint()), halves(), Routing.NONE);
  }

  private Job merge() {
    return new MoveJob("test", "merge", halves(), Topology.single(whole.endpoint()), Routing.NONE);
  }

  private static String refusal(Job job, Reason reason) {
    try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD, JobStatus.NEW, SHORT_WAITS)) {
      return run.await(reason).message();
    }
  }
}
