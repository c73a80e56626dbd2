package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.concurrent.Waits;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A namespace is deleted while it has running work. */
class NamespaceDeletionIT extends EndToEnd {
  private static final List<String> SHORT_TIMEOUT =
      List.of("-Dtablewright.namespace-deletion-timeout=3s");

  private final TestDatabase shop = namespace.database();
  private final Relay relay = namespace.relay(shop);
  private final Writer writer = namespace.writer(shop, 500);
  private final AppliedResource keyspace = namespace.keyspace("shop", shop);

  /** Stands in for the namespace controller, and deletes the credentials first. */
  private void deleteNamespace(AppliedResource... work) {
    ApiServer.shared().client().namespaces().withName(namespace.name()).delete();
    namespace.secret(shop).delete();
    keyspace.delete();
    Stream.of(work).forEach(AppliedResource::delete);
  }

  @Test
  void runningWorkCleansUpWithTheCredentialsInMemory() {
    TestDatabase target = namespace.remoteDatabase();
    namespace.keyspace("shop-v2", target);
    AppliedResource move = namespace.move(TestNamespace.HOLD).awaitPhase("AwaitingCutover");

    deleteNamespace(move);

    move.awaitGone();
    assertThat(shop.tables()).containsExactly("orders");
    assertThat(target.tables()).isEmpty();
    writer.assertMatches(shop);
  }

  @Test
  void withoutCredentialsItLetsGoOfAllButFencedWork() {
    TestDatabase moved = namespace.database();
    moved.execute("CREATE TABLE t (id INT PRIMARY KEY)");
    AtomicBoolean fenceSent = new AtomicBoolean();
    Pattern fence = Pattern.compile(EngineStatements.RENAME);
    namespace
        .relay(moved)
        .trap(
            request -> {
              fenceSent.compareAndSet(false, fence.matcher(request).find());
              return false;
            });
    namespace.keyspace("old", moved);
    TestDatabase target = namespace.remoteDatabase();
    Relay.Trap afterTheFence = namespace.relay(target).trap(_request -> fenceSent.get());
    AppliedResource targetKeyspace = namespace.keyspace("new", target);
    AppliedResource held = namespace.heldMigration();
    AppliedResource fenced =
        namespace.apply("ShardMove", "fenced", "{from: {keyspace: old}, to: {keyspace: new}}");
    Eventually.holds(() -> assertThat(moved.tables()).doesNotContain("t"));
    afterTheFence.awaitSprung();
    fenced.awaitPhase("CuttingOver");
    operator.close();

    targetKeyspace.delete();
    deleteNamespace(fenced, held);
    operator = namespace.closeLater(OperatorProcess.startLeader(SHORT_TIMEOUT));

    held.awaitGone();
    String shadow =
        shop.tables().stream()
            .filter(table -> table.endsWith("_new_orders"))
            .findFirst()
            .orElseThrow();
    operator.awaitLog("widen: Gave up cleaning up");
    assertThat(operator.log())
        .contains(
            "/"
                + shop.name()
                + ": the tables and triggers named "
                + shadow.replace("new_orders", "*"));
    Waits.sleep(Duration.ofSeconds(2));
    assertThat(fenced.awaitReason("KeyspaceNotFound")).contains("remove the finalizer");
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void aLostServerIsWaitedForUntilTheNamespaceIsDeletedToo() {
    operator = namespace.closeLater(OperatorProcess.startLeader(SHORT_TIMEOUT));
    AppliedResource migration = namespace.heldMigration();
    relay.cut();
    migration.delete();
    Waits.sleep(Duration.ofSeconds(5));
    migration.awaitReason("ServerUnreachable");

    deleteNamespace();

    migration.awaitGone();
    operator.awaitLog("widen: Gave up cleaning up");
    writer.assertMatches(shop);
  }
}
