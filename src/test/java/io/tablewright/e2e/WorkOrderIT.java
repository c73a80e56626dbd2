package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The order in which work runs: by table, by dependsOn, and within each server's limit. */
class WorkOrderIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();

  @BeforeEach
  void createTables() {
    shop.execute("CREATE TABLE a (id INT PRIMARY KEY); CREATE TABLE b (id INT PRIMARY KEY)");
    namespace.keyspace("shop", shop);
  }

  @Test
  void workOnOneTableRunsInOrderOfCreationAndOtherWorkBesideIt() {
    AppliedResource first =
        namespace.migration("z", "ALTER TABLE a ADD one INT", "approval: {required: true}");
    AppliedResource second = namespace.migration("y", "ALTER TABLE a ADD two INT AFTER one");
    AppliedResource third = namespace.migration("x", "ALTER TABLE `a` RENAME COLUMN two TO three");

    namespace.migration("other", "ALTER TABLE b ADD one INT").awaitReady();
    assertThat(second.awaitReason("TableBusy")).contains("SchemaMigration/z");
    assertThat(third.awaitReason("TableBusy")).contains("SchemaMigration/y");
    first.edit("{approval: {required: false}}");

    third.awaitReady();
    assertThat(shop.query("SHOW COLUMNS FROM a"))
        .extracting(row -> row.get(0))
        .containsExactly("id", "one", "three");
  }

  @Test
  void namesADependencyThatIsMissingCircularFailedOrUnfinished() {
    AppliedResource last =
        namespace.migration("last", "ALTER TABLE a ADD two INT AFTER one", "dependsOn: [base]");
    assertThat(last.awaitReason("DependencyMissing")).contains("SchemaMigration/base");

    AppliedResource base =
        namespace.migration(
            "base",
            "ALTER TABLE a ADD id INT",
            "dependsOn: [SchemaMigration/last]",
            TestNamespace.HOLD);
    assertThat(last.awaitReason("DependencyCycle"))
        .contains("last needs SchemaMigration/base, which needs SchemaMigration/last");
    base.edit("{dependsOn: null}");
    assertThat(last.awaitReason("DependencyFailed")).contains("base, which is Failed");
    assertThat(last.conditions()).containsExactly("Stalled");
    base.edit("{sql: ALTER TABLE a ADD one INT}").awaitPhase("AwaitingCutover");
    last.awaitReason("DependencyPending");

    base.edit("{dependsOn: [ShardMove/later], cutover: {hold: false}}")
        .awaitReason("DependencyMissing");
    assertThat(shop.query("SHOW COLUMNS FROM a")).hasSize(1);
    base.edit("{dependsOn: null}");
    last.awaitReady();
  }

  @Test
  void aServerTakesOnlySoMuchWorkAtATime() {
    List<AppliedResource> running = new ArrayList<>();
    for (int n = 0; n < 4; n++) {
      shop.execute("CREATE TABLE t%d (id INT PRIMARY KEY)".formatted(n));
      running.add(
          namespace.migration(
              "slow" + n,
              "ALTER TABLE t%d MODIFY id BIGINT".formatted(n),
              "throttle: {query: SELECT 1}"));
    }
    running.forEach(work -> work.awaitCondition("Throttled"));

    AppliedResource waiting = namespace.migration("fifth", "ALTER TABLE a ADD one INT");

    assertThat(waiting.awaitReason("ServerBusy")).contains("limit of 4", "slow0");
    running.get(0).edit("{suspend: true}");
    waiting.awaitReady();
  }
}
