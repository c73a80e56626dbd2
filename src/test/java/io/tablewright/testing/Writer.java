package io.tablewright.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * An application that keeps inserting, updating and deleting, and keeps its own record of the
 * commits that were acknowledged. That record is the judge of whatever was done to the table.
 *
 * <p>It names its columns, so they may be widened and others may be added.
 */
public final class Writer implements AutoCloseable {
  /** The values of customer_id run from 1 to this. */
  public static final int CUSTOMERS = 200;

  /** The table's columns and keys, for a caller that creates the table with more. */
  public static final String COLUMNS =
      "id INT NOT NULL AUTO_INCREMENT PRIMARY KEY, customer_id INT NOT NULL, revision INT NOT NULL,"
          + " note VARCHAR(100), KEY by_customer (customer_id)";

  private static final int LANES = 3;
  private static final Duration LIFETIME = Duration.ofHours(2);
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  /** One row, as the application believes it to be. */
  public record Order(long id, long customer, long revision, String note) {}

  private final String table;
  private final List<WriterConnection> lanes = new ArrayList<>();
  private final List<Thread> threads = new ArrayList<>();
  private volatile LongFunction<TestDatabase> route;
  private volatile Duration pause = Duration.ofMillis(10);
  private volatile boolean running;
  private String own = "TRUE";

  private Writer(String table, LongFunction<TestDatabase> route) {
    this.table = table;
    this.route = route;
    for (int lane = 0; lane < LANES; lane++) {
      lanes.add(new WriterConnection(table, lane, LANES, customer -> this.route.apply(customer)));
    }
  }

  public static Writer on(TestDatabase database, String table) {
    return new Writer(table, _customer -> database);
  }

  /** For a sharded table: the route gives the database of each customer_id. */
  public static Writer on(LongFunction<TestDatabase> route, String table) {
    return new Writer(table, route);
  }

  private List<TestDatabase> databases() {
    return LongStream.rangeClosed(1, CUSTOMERS).mapToObj(route).distinct().toList();
  }

  /** Says which rows are the writer's, in a table that holds others too. */
  public Writer owning(String condition) {
    own = condition;
    return this;
  }

  /** Creates the table in every database of the route. */
  public Writer createTable() {
    databases().forEach(each -> each.execute("CREATE TABLE `%s` (%s)".formatted(table, COLUMNS)));
    return this;
  }

  /** Fills the empty table with the ids from 1 up. */
  public Writer seed(int rows) {
    Map<TestDatabase, List<String>> values = new HashMap<>();
    for (long id = 1; id <= rows; id++) {
      Order order = new Order(id, 1 + id * 7 % CUSTOMERS, 0, "seed " + id);
      laneOf(id).adopt(order);
      values
          .computeIfAbsent(route.apply(order.customer()), _database -> new ArrayList<>())
          .add("(%d, %d, 0, '%s')".formatted(id, order.customer(), order.note()));
    }
    values.forEach(
        (database, all) -> {
          for (int from = 0; from < all.size(); from += 5000) {
            database.execute(
                "INSERT INTO `%s` (id, customer_id, revision, note) VALUES ".formatted(table)
                    + String.join(",", all.subList(from, Math.min(from + 5000, all.size()))));
          }
        });
    return this;
  }

  private WriterConnection laneOf(long id) {
    return lanes.get((int) (id % LANES));
  }

  /** The rest that each connection takes between transactions. */
  public Writer pace(Duration rest) {
    pause = rest;
    return this;
  }

  /** Starts writing in the background, or goes on after {@link #stop}. */
  public Writer start() {
    running = true;
    long end = System.nanoTime() + LIFETIME.toNanos();
    for (WriterConnection lane : lanes) {
      Thread thread =
          new Thread(
              () -> {
                while (running && System.nanoTime() < end) {
                  long rest = lane.write() ? pause.toNanos() : Duration.ofMillis(20).toNanos();
                  LockSupport.parkNanos(rest);
                }
              },
              "writer");
      thread.setDaemon(true);
      thread.start();
      threads.add(thread);
    }
    return this;
  }

  /** Waits for the transactions under way. */
  public void stop() {
    running = false;
    await("the writer to stop")
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(2))
        .until(() -> threads.stream().noneMatch(Thread::isAlive));
    threads.clear();
  }

  /** Tries so many transactions on the caller's thread, and returns how many were committed. */
  public int write(int transactions) {
    return (int) IntStream.range(0, transactions).filter(n -> laneOf(n).write()).count();
  }

  /** Sends further writes elsewhere, as an application does once the routing has changed. */
  public void reroute(LongFunction<TestDatabase> next) {
    route = next;
  }

  /** Waits until the background writers have had so many further commits acknowledged. */
  public void awaitCommits(int more) {
    long goal = commits() + more;
    await("commits")
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(5))
        .untilAsserted(
            () ->
                assertThat(commits())
                    .as("commits; refused: %s", refusals())
                    .isGreaterThanOrEqualTo(goal));
  }

  public long commits() {
    return lanes.stream().mapToLong(WriterConnection::commits).sum();
  }

  /** The rows that its commits inserted, updated or deleted: what a trigger would have counted. */
  public long changes() {
    return lanes.stream().mapToLong(WriterConnection::changes).sum();
  }

  /** The latest message for each of MySQL's error numbers that it has met. */
  public Map<Integer, String> refusals() {
    Map<Integer, String> all = new TreeMap<>();
    lanes.forEach(lane -> all.putAll(lane.refusals()));
    return all;
  }

  /** The longest time in which one of its connections tried and got no commit. */
  public Duration longestStall() {
    return Collections.max(lanes.stream().map(WriterConnection::longestStall).toList());
  }

  /** Takes what the databases hold as the record, such as after MySQL itself has lost commits. */
  public void adoptRows() {
    lanes.forEach(WriterConnection::forget);
    databases().forEach(each -> read(each).forEach(order -> laneOf(order.id()).adopt(order)));
  }

  /** The rows of the table in one database. */
  public List<Order> read(TestDatabase database) {
    return database.query(WriterConnection.select(table) + " WHERE " + own).stream()
        .map(WriterConnection::order)
        .toList();
  }

  public void assertMatches(TestDatabase... databases) {
    assertMatches(List.of(databases));
  }

  /** Stops, and asserts that the databases together hold each recorded row once, and no other. */
  public void assertMatches(List<TestDatabase> databases) {
    stop();
    Map<Long, Order> actual = new HashMap<>();
    List<String> faults = new ArrayList<>();
    for (TestDatabase database : databases) {
      for (Order order : read(database)) {
        if (actual.put(order.id(), order) != null) {
          faults.add("id " + order.id() + " is in two databases");
        }
      }
    }
    Map<Long, Order> expected = new HashMap<>();
    for (WriterConnection lane : lanes) {
      expected.putAll(lane.settledRecord(actual));
      faults.addAll(lane.surprises());
    }
    Set<Long> ids = new TreeSet<>(expected.keySet());
    ids.addAll(actual.keySet());
    for (long id : ids) {
      if (!Objects.equals(expected.get(id), actual.get(id))) {
        faults.add("acknowledged %s, found %s".formatted(expected.get(id), actual.get(id)));
      }
    }
    assertThat(faults.stream().limit(10).toList())
        .as(
            "the first of %d differences between the writer's record and %s",
            faults.size(), databases)
        .isEmpty();
  }

  @Override
  public void close() {
    stop();
    lanes.forEach(WriterConnection::disconnect);
  }
}
