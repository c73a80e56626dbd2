package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** With a poll interval of an hour, only a watch can make anything happen. */
class WatchIT {
  private static OperatorProcess operator;

  @AutoClose private final TestNamespace namespace = new TestNamespace();
  private final TestDatabase shop = namespace.database();

  @BeforeAll
  static void startOperator() {
    operator =
        OperatorProcess.startLeader(
            List.of("-Dtablewright.poll-interval=1h", "-Dtablewright.max-work-per-server=1"));
  }

  @AfterAll
  static void stopOperator() {
    operator.close();
  }

  @Test
  void aKeyspaceADependencyAndAChangeSetEachWakeWhatWaitsForThem() {
    shop.execute("CREATE TABLE a (id INT PRIMARY KEY); CREATE TABLE b (id INT PRIMARY KEY)");
    AppliedResource first =
        namespace.migration("first", "ALTER TABLE a ADD one INT", "approval: {required: true}");
    first.awaitReason("KeyspaceNotFound");
    namespace.keyspace("shop", shop);
    first.awaitReason("ApprovalRequired");
    AppliedResource second = namespace.migration("second", "ALTER TABLE a ADD two INT AFTER one");
    AppliedResource last =
        namespace.migration("last", "ALTER TABLE b ADD one INT", "dependsOn: [ChangeSet/set]");
    second.awaitReason("TableBusy");
    last.awaitReason("DependencyMissing");
    AppliedResource set =
        namespace.apply("ChangeSet", "set", "{selector: {matchLabels: {release: one}}}");
    last.awaitReason("DependencyPending");
    first.patch("metadata: {labels: {release: one}}");
    set.awaitReason("ActionRequired");

    first.edit("{approval: {required: false}}");

    List.of(second, set, last).forEach(AppliedResource::awaitReady);
    assertThat(shop.query("SHOW COLUMNS FROM a")).hasSize(3);
    first.patch("metadata: {labels: null}");
    assertThat(set.awaitReason("InProgress")).contains("No work has the labels");
  }

  @Test
  void runningWorkFollowsItsKeyspaceAndMakesRoomOnItsServer() {
    Writer writer = namespace.writer(shop, 100);
    shop.execute("CREATE TABLE a (id INT PRIMARY KEY)");
    AppliedResource keyspace = namespace.keyspace("shop", shop);
    AppliedResource slow =
        namespace
            .migration("slow", TestNamespace.WIDEN, "throttle: {query: SELECT 1}")
            .awaitPhase("Copying");
    AppliedResource waiting = namespace.migration("next", "ALTER TABLE a ADD one INT");
    waiting.awaitReason("ServerBusy");

    slow.edit("{suspend: true}");
    waiting.awaitReady();
    keyspace.delete();
    slow.awaitReason("KeyspaceNotFound");
    keyspace.create();
    slow.awaitReason("Suspended");
    writer.assertMatches(shop);
  }
}
