package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A ChangeSet sums up the states of the resources that it selects. */
class ChangeSetIT extends EndToEnd {
  private final TestDatabase shop = namespace.database();

  @BeforeEach
  void createTables() {
    shop.execute(
        "CREATE TABLE a (id INT PRIMARY KEY, v INT); CREATE TABLE b LIKE a; CREATE TABLE c LIKE a");
    namespace.keyspace("shop", shop);
  }

  private AppliedResource member(String table, String environment, String spec) {
    return namespace.apply(
        """
        apiVersion: tablewright.io/v1
        kind: SchemaMigration
        metadata: {name: %s, labels: {release: "42", tablewright.io/environment: %s}}
        spec: {keyspace: shop, sql: "ALTER TABLE %1$s MODIFY id BIGINT", %s}
        """
            .formatted(table, environment, spec));
  }

  private static void awaitState(
      AppliedResource set, String state, String said, String... conditions) {
    Eventually.holds(() -> assertThat(set.awaitReason(state)).contains(said));
    assertThat(set.text("/status/state")).isEqualTo(state);
    assertThat(set.conditions()).containsExactly(conditions);
  }

  @Test
  @Tag("slow")
  void takesTheFirstStateThatAnyMemberHas() {
    AppliedResource set =
        namespace.apply("ChangeSet", "release", "{selector: {matchLabels: {release: '42'}}}");
    namespace.migration("stranger", "DROP TABLE absent").awaitPhase("Failed");
    awaitState(set, "InProgress", "No work", "Reconciling");

    AppliedResource a = member("a", "staging", TestNamespace.HOLD);
    awaitState(set, "ActionRequired", "SchemaMigration/a");
    assertThat(set.json().at("/status/members/0"))
        .hasToString(
            "{\"environment\":\"staging\",\"keyspace\":\"shop\",\"kind\":\"SchemaMigration\",\"name\":\"a\",\"phase\":\"AwaitingCutover\",\"state\":\"ActionRequired\"}");
    AppliedResource b = member("b", "staging", "cancel: true");
    awaitState(set, "Failed", "SchemaMigration/b", "Stalled");
    AppliedResource c = member("c", "production", "throttle: {query: SELECT 1}");
    awaitState(set, "InProgress", "SchemaMigration/c", "Reconciling");

    a.edit(TestNamespace.RELEASE);
    b.edit("{cancel: false, attempt: 2, approval: {required: true}}")
        .awaitReason("ApprovalRequired");
    c.edit("{suspend: true}");
    awaitState(set, "ActionRequired", "person: SchemaMigration/b, SchemaMigration/c.");
    b.edit("{approval: {required: false}}");
    c.edit("{suspend: false, throttle: {query: ''}}");
    awaitState(set, "Succeeded", "Every member", "Ready");
    assertThat(set.text("/status/succeeded")).isEqualTo("3/3");

    awaitState(set.edit("{expectedCount: 4}"), "InProgress", "3 of the 4", "Reconciling");
    set.edit("{expectedCount: 3}").awaitReady();
    a.edit("{revert: true}").awaitPhase("Reverted");
    awaitState(set, "Failed", "SchemaMigration/a", "Stalled");
  }

  @Test
  void aMemberWhoseConfigMapIsEditedHasNotSucceeded() {
    AppliedResource files =
        namespace.apply(
            "apiVersion: v1\n"
                + "kind: ConfigMap\n"
                + "metadata: {name: files}\n"
                + "data: {a: 'CREATE TABLE a (id INT PRIMARY KEY, v INT)'}");
    namespace
        .apply(
            "SchemaMigration",
            "declared",
            "{keyspace: shop, schemaFrom: {configMapName: files}, cutover: {hold: true}}")
        .awaitReady();
    namespace
        .apply(
            "ChangeSet",
            "all",
            "{selector: {matchExpressions: [{key: release, operator: DoesNotExist}]}}")
        .awaitReady();
    // With this poll interval, the member is not reconciled again during the test.
    operator =
        namespace.closeLater(
            OperatorProcess.startLeader(List.of("-Dtablewright.poll-interval=1h")));
    namespace.apply("ChangeSet", "warm", "{selector: {}}").awaitReady();
    files.patch("data: {a: 'CREATE TABLE a (id BIGINT PRIMARY KEY, v INT)'}");
    assertThat(
            member("c", "production", "dependsOn: [ChangeSet/all]")
                .awaitReason("DependencyPending"))
        .contains("SchemaMigration/declared");
  }

  @Test
  void productionWaitsForStaging() {
    AppliedResource production = member("c", "production", "dependsOn: [ChangeSet/staging]");
    production.awaitReason("DependencyMissing");
    AppliedResource set = namespace.apply("ChangeSet", "staging", "{selector: {}}");
    production.awaitReason("DependencyCycle");
    set.edit(
        "{selector: {matchExpressions: [{key: tablewright.io/environment, operator: In, values:"
            + " [staging]}]}}");
    assertThat(production.awaitReason("DependencyPending")).contains("No work");
    AppliedResource staging = member("a", "staging", "cancel: true");
    assertThat(production.awaitReason("DependencyFailed"))
        .contains("ChangeSet/staging", "SchemaMigration/a");
    staging
        .edit("{cancel: false, attempt: 2, cutover: {hold: true}}")
        .awaitPhase("AwaitingCutover");
    production.awaitReason("DependencyPending");
    assertThat(production.text("/status/phase")).isEqualTo("Pending");
    staging.edit(TestNamespace.RELEASE);
    production.awaitReady();
  }
}
