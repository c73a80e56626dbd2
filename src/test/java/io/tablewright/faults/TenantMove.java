package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Tenant;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.Leftovers;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.hook.Hooks;
import io.tablewright.transfer.job.Job;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A scenario that moves tenant 7, with hooks. The source also serves tenant 8, and the target
 * tenant 9.
 */
final class TenantMove implements FaultScenario {
  private static final int REFUSED_BY_TRIGGER = 1644;
  private static final MoveSelection SELECTION =
      new MoveSelection(
          List.of(),
          List.of(),
          Map.of(),
          new Tenant("tenant", List.of("7"), Map.of(), List.of()),
          Map.of());
  private static final String PROBE =
      "BEGIN; INSERT INTO orders (id, customer_id, revision) VALUES (-1000, 1, 0); ROLLBACK";

  private final TestDatabase source;
  private final TestDatabase target;
  private final Writer writer;
  private final List<String> violations = new CopyOnWriteArrayList<>();
  private final Map<String, Set<Hooks.Event>> calls = new ConcurrentHashMap<>();
  private final AtomicInteger otherTenantUpdates = new AtomicInteger();
  private volatile TestDatabase serving;
  private volatile boolean reverts;

  private TenantMove(TestDatabase source, TestDatabase target, int rows) {
    this.source = source;
    this.target = target;
    serving = source;
    String create =
        "CREATE TABLE orders (%s, tenant INT NOT NULL DEFAULT 7, KEY (tenant)); INSERT INTO orders"
            + " VALUES (-%d, 1, 0, 'other', %2$d)";
    source.execute(create.formatted(Writer.COLUMNS, 8));
    target.execute(create.formatted(Writer.COLUMNS, 9));
    writer = Writer.on(_customer -> serving, "orders").restrictedTo("tenant = 7").seed(rows);
  }

  static TenantMove between(MySqlServer one, MySqlServer other, int rows) {
    return new TenantMove(one.createDatabase(), other.createDatabase(), rows);
  }

  /** Turns this scenario into the revert of the completed move. */
  TenantMove asRevert() {
    reverts = true;
    calls.clear();
    return this;
  }

  @Override
  public Controls controls() {
    return edited(TestRunner.NO_HOLD, next -> next.revert = reverts);
  }

  @Override
  public boolean beginsCutover(String statement) {
    return FaultPoint.Effect.ANALYZE.isIn(statement);
  }

  @Override
  public Job job(FaultProxy network) {
    RecordingRouting routing =
        new RecordingRouting(
            network,
            this::publish,
            false,
            (event, attempt) ->
                calls
                    .computeIfAbsent(attempt, _attempt -> ConcurrentHashMap.newKeySet())
                    .add(event));
    return new MoveJob(
        "test",
        "tenant",
        new MoveJob.KeyspaceShards("here", Topology.single(network.endpoint(source))),
        new MoveJob.KeyspaceShards("there", Topology.single(network.endpoint(target))),
        SELECTION,
        Mode.Move,
        routing);
  }

  private void publish(boolean back) {
    if (!isFenced(back ? target : source)) {
      violations.add("the tenant was not fenced when the routing was published");
    }
    serving = back ? source : target;
  }

  private static boolean isFenced(TestDatabase database) {
    try {
      database.execute(PROBE);
      return false;
    } catch (Jdbc.Failure e) {
      return e.code() == REFUSED_BY_TRIGGER;
    }
  }

  @Override
  public Writer writer() {
    return writer;
  }

  @Override
  public List<TestDatabase> databases() {
    return List.of(source, target);
  }

  /** Also updates the other tenants' rows, which must never be refused. */
  @Override
  public void useApplication() {
    writer.write(6);
    databases()
        .forEach(
            database ->
                database.execute("UPDATE orders SET revision = revision + 1 WHERE tenant > 7"));
    otherTenantUpdates.incrementAndGet();
  }

  @Override
  public void assertDone() {
    writer.stop();
    TestDatabase expectedServing = reverts ? source : target;
    assertThat(serving).isSameAs(expectedServing);
    assertThat(violations).isEmpty();
    assertThat(isFenced(reverts ? target : source)).as("fenced").isTrue();
    assertAcceptsWrites();
    useApplication();
    writer.assertMatches(expectedServing);
    assertThat(Leftovers.in(expectedServing)).isEmpty();
    assertThat(databases())
        .map(
            database ->
                database.value(
                    "SELECT GROUP_CONCAT(id, ' ', revision) FROM orders WHERE tenant <> 7"))
        .containsExactly("-8 " + otherTenantUpdates, "-9 " + otherTenantUpdates);
    assertThat(calls.values())
        .as("every attempt was ended, and one by a switch")
        .allMatch(
            events ->
                events.contains(Hooks.Event.AfterAbort) != events.contains(Hooks.Event.AfterSwitch))
        .filteredOn(events -> events.contains(Hooks.Event.AfterSwitch))
        .singleElement()
        .matches(events -> events.contains(Hooks.Event.BeforeFence));
  }
}
