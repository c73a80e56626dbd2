package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/**
 * A scenario that moves a table between shards, each of which owns a range of customers. The writer
 * follows the routing as soon as it is published.
 */
final class Reshard implements FaultScenario {
  /** One shard, or two of which the second owns the customer ids from {@code boundary} up. */
  record ShardSet(List<TestDatabase> databases, int boundary) {
    static ShardSet on(int boundary, MySqlServer... servers) {
      return new ShardSet(Stream.of(servers).map(MySqlServer::createDatabase).toList(), boundary);
    }

    TestDatabase owner(long customer) {
      return databases.get(customer < boundary ? 0 : databases.size() - 1);
    }

    Topology topology(FaultProxy network) {
      Endpoint low = network.endpoint(databases.get(0));
      if (databases.size() == 1) {
        return Topology.single(low);
      }
      String split = HexFormat.of().toHexDigits((long) boundary);
      return new Topology(
          List.of(
              new Shard("low", KeyRange.parse("-" + split), low),
              new Shard("high", KeyRange.parse(split + "-"), network.endpoint(databases.get(1)))),
          new Sharding(ShardingFunction.NUMERIC, "customer_id", Map.of(), Set.of()));
    }
  }

  private final Writer writer;
  private final List<String> violations = new CopyOnWriteArrayList<>();
  private volatile ShardSet from;
  private volatile ShardSet to;
  private volatile boolean published;
  private volatile boolean reverts;
  private volatile Runnable beforePublishing = () -> {};
  private volatile MoveSelection selection = MoveSelection.ALL;

  Reshard(ShardSet from, ShardSet to, Writer writer) {
    this.from = from;
    this.to = to;
    this.writer = writer;
  }

  static Reshard between(ShardSet from, ShardSet to, int rows) {
    return new Reshard(from, to, Writer.on(from::owner, "orders").createTable().seed(rows));
  }

  static Reshard oneToOne(MySqlServer source, MySqlServer target, int rows) {
    return between(ShardSet.on(0, source), ShardSet.on(0, target), rows);
  }

  /** Some rows stay on their server and some cross to the other. */
  static Reshard twoToTwo(MySqlServer one, MySqlServer other, int rows) {
    return between(ShardSet.on(130, one, other), ShardSet.on(70, one, other), rows);
  }

  TestDatabase source() {
    return from.databases().get(0);
  }

  /** Points the writer and the assertions at a replica that was promoted to be the source. */
  void sourceMovedTo(MySqlServer replica) {
    from = new ShardSet(List.of(source().on(replica)), 0);
    if (!published) {
      writer.reroute(from::owner);
    }
  }

  void targetMovedTo(MySqlServer replica) {
    to = new ShardSet(List.of(target().on(replica)), 0);
    if (published) {
      writer.reroute(to::owner);
    }
  }

  Reshard selecting(MoveSelection chosen) {
    selection = chosen;
    return this;
  }

  Reshard beforePublishing(Runnable action) {
    beforePublishing = action;
    return this;
  }

  boolean isPublished() {
    return published;
  }

  TestDatabase target() {
    return to.databases().get(0);
  }

  /** Runs the move to its end, then writes to the targets. */
  Reshard completed() {
    try (FaultProxy network = new FaultProxy();
        TestRunner run = TestRunner.start(job(network), controls())) {
      run.await(finalPhase());
    }
    writer.write(10);
    return this;
  }

  /** Turns this scenario into the revert of the completed move. */
  Reshard asRevert() {
    reverts = true;
    published = false;
    return this;
  }

  @Override
  public Controls controls() {
    return edited(TestRunner.NO_HOLD, next -> next.revert = reverts);
  }

  @Override
  public Job job(FaultProxy network) {
    return new MoveJob(
        "test",
        "reshard",
        new MoveJob.KeyspaceShards("the source", from.topology(network)),
        new MoveJob.KeyspaceShards("the target", to.topology(network)),
        selection,
        Mode.Move,
        new RecordingRouting(
            network,
            back -> {
              beforePublishing.run();
              writable(back ? to : from)
                  .forEach(
                      source ->
                          violations.add(
                              source + " was not fenced when the routing was published"));
              published = back == reverts;
              writer.reroute((back ? from : to)::owner);
            }));
  }

  private static List<TestDatabase> writable(ShardSet side) {
    return side.databases().stream().filter(source -> source.tables().contains("orders")).toList();
  }

  @Override
  public Writer writer() {
    return writer;
  }

  @Override
  public List<TestDatabase> databases() {
    return Stream.concat(from.databases().stream(), to.databases().stream()).toList();
  }

  @Override
  public void assertDone() {
    writer.stop();
    assertThat(published).as("the routing was published").isTrue();
    assertThat(violations).isEmpty();
    assertThat(writable(reverts ? to : from)).as("sources without a fence").isEmpty();
    assertAcceptsWrites();
    ShardSet serving = reverts ? from : to;
    writer.assertMatches(serving.databases());
    for (TestDatabase target : serving.databases()) {
      assertThat(writer.read(target)).allMatch(order -> serving.owner(order.customer()) == target);
      assertThat(Leftovers.in(target)).isEmpty();
    }
  }
}
