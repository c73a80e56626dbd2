package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** Reshards under an application that follows the routing ConfigMap, and retries fenced writes. */
class ReshardIT extends EndToEnd {
  private final Map<String, TestDatabase> databases = new ConcurrentHashMap<>();
  private volatile ShardLayout followed;

  private ShardLayout keyspace(String name, String function, String... ranges) {
    ShardLayout layout = ShardLayout.of(namespace, function, ranges);
    layout.databases().forEach(database -> databases.put(database.name(), database));
    layout.applyAs(namespace, name);
    return layout;
  }

  private void readRouting() {
    JsonNode document = namespace.routes();
    if (document != null) {
      document
          .path("routes")
          .valueStream()
          .filter(route -> route.path("keyspace").asText().equals("one"))
          .findFirst()
          .ifPresent(
              route ->
                  followed =
                      new ShardLayout(
                          route.at("/sharding/function").asText("xxhash"),
                          route.findValuesAsText("keyRange"),
                          route.findValuesAsText("database").stream()
                              .map(databases::get)
                              .toList()));
    }
  }

  private AppliedResource move(String from, String to) {
    return namespace
        .apply(
            "ShardMove",
            from + "-" + to,
            "{from: {keyspace: %s}, to: {keyspace: %s}, routing: {configMapName: routes}}"
                .formatted(from, to))
        .awaitReady();
  }

  private void assertServedBy(ShardLayout layout, Writer writer) {
    Eventually.holds(() -> assertThat(followed.databases()).isEqualTo(layout.databases()));
    writer.awaitCommits(40);
    layout.assertHolds(writer);
    writer.start();
  }

  @Test
  void goesFromOneShardToTwoToThreeToOneAndBack() {
    followed = keyspace("one", "xxhash", "-");
    ShardLayout two = keyspace("two", "xxhash", "-80", "80-");
    ShardLayout three = keyspace("three", "binary_md5", "-55", "55-aa", "aa-");
    ShardLayout last = keyspace("last", "xxhash", "-");
    Writer writer =
        namespace.closeLater(
            Writer.on(customer -> followed.owner(customer), "orders")
                .createTable()
                .seed(2_000)
                .start());
    ScheduledExecutorService watch = Executors.newSingleThreadScheduledExecutor();
    namespace.closeLater(watch::shutdownNow);
    watch.scheduleWithFixedDelay(this::readRouting, 0, 100, TimeUnit.MILLISECONDS);

    move("one", "two");
    assertServedBy(two, writer);
    move("two", "three");
    assertServedBy(three, writer);
    AppliedResource merge = move("three", "last");
    assertServedBy(last, writer);
    merge.edit("{revert: true}").awaitPhase("Reverted").awaitReady();
    assertServedBy(three, writer);
    assertThat(last.databases().get(0).tables()).doesNotContain("orders");
  }
}
