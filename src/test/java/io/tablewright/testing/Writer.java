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
 * A simulated application that keeps inserting, updating and deleting rows. It records in memory
 * the rows that its acknowledged commits must have left, and {@link #assertMatches} compares the
 * table with that record.
 *
 * <p>Its statements name their columns, so a migration may widen those columns and add others.
 */
public final class Writer implements AutoCloseable {
  /** The values of customer_id run from 1 to this. */
  public static final int CUSTOMERS = 200;

  /** The table's columns and keys, for a caller that creates the table with more. */
  public static final String COLUMNS =
      "id INT NOT NULL AUTO_INCREMENT PRIMARY KEY, customer_id INT NOT NULL, revision INT NOT NULL,"
          + " note VARCHAR(100), KEY by_customer (customer_id)";

  private static final int CONNECTIONS = 3;
  private static final Duration MAX_RUN_TIME = Duration.ofHours(2);
  private static final Duration AWAIT_TIMEOUT = Duration.ofSeconds(60);

  /** One row of the table. */
  public record Order(long id, long customer, long revision, String note) {}

  private final String table;
  private final List<WriterConnection> connections = new ArrayList<>();
  private final List<Thread> threads = new ArrayList<>();
  private volatile LongFunction<TestDatabase> route;
  private volatile Duration pause = Duration.ofMillis(10);
  private volatile boolean running;
  private String ownRowsCondition = "TRUE";

  private Writer(String table, LongFunction<TestDatabase> route) {
    this.table = table;
    this.route = route;
    for (int index = 0; index < CONNECTIONS; index++) {
      connections.add(
          new WriterConnection(table, index, CONNECTIONS, customer -> this.route.apply(customer)));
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

  /** Sets the SQL condition that selects the writer's rows in a table that holds others too. */
  public Writer restrictedTo(String condition) {
    ownRowsCondition = condition;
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
      connectionFor(id).expect(order);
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

  private WriterConnection connectionFor(long id) {
    return connections.get((int) (id % CONNECTIONS));
  }

  /** Sets the pause that each connection takes between transactions. */
  public Writer pace(Duration rest) {
    pause = rest;
    return this;
  }

  /** Starts writing in the background, or goes on after {@link #stop}. */
  public Writer start() {
    running = true;
    long end = System.nanoTime() + MAX_RUN_TIME.toNanos();
    for (WriterConnection connection : connections) {
      Thread thread =
          new Thread(
              () -> {
                while (running && System.nanoTime() < end) {
                  long rest =
                      connection.write() ? pause.toNanos() : Duration.ofMillis(20).toNanos();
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

  /** Stops the background writes, and waits for the open transactions to end. */
  public void stop() {
    running = false;
    await("the writer to stop")
        .atMost(AWAIT_TIMEOUT)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(2))
        .until(() -> threads.stream().noneMatch(Thread::isAlive));
    threads.clear();
  }

  /** Tries this many transactions on the caller's thread, and returns how many committed. */
  public int write(int transactions) {
    return (int) IntStream.range(0, transactions).filter(n -> connectionFor(n).write()).count();
  }

  /** Sends further writes elsewhere, as an application does once the routing has changed. */
  public void reroute(LongFunction<TestDatabase> next) {
    route = next;
  }

  /** Waits until this many more commits have been acknowledged. */
  public void awaitCommits(int more) {
    long goal = commits() + more;
    await("commits")
        .atMost(AWAIT_TIMEOUT)
        .pollInterval(Duration.ofMillis(5))
        .untilAsserted(
            () ->
                assertThat(commits())
                    .as("commits; refused: %s", errors())
                    .isGreaterThanOrEqualTo(goal));
  }

  public long commits() {
    return connections.stream().mapToLong(WriterConnection::commits).sum();
  }

  /** How many rows the commits inserted, updated or deleted, as a trigger would count them. */
  public long changes() {
    return connections.stream().mapToLong(WriterConnection::changes).sum();
  }

  /** The latest message for each MySQL error number that a write has failed with. */
  public Map<Integer, String> errors() {
    Map<Integer, String> all = new TreeMap<>();
    connections.forEach(connection -> all.putAll(connection.errors()));
    return all;
  }

  /** The longest time for which one connection kept trying to write without a commit. */
  public Duration longestStall() {
    return Collections.max(connections.stream().map(WriterConnection::longestStall).toList());
  }

  /**
   * Replaces the record with the rows that the databases hold now, for example after MySQL itself
   * has lost commits.
   */
  public void resetExpectedRows() {
    connections.forEach(WriterConnection::clearExpectedRows);
    databases()
        .forEach(each -> read(each).forEach(order -> connectionFor(order.id()).expect(order)));
  }

  /** The rows of the table in one database. */
  public List<Order> read(TestDatabase database) {
    return database.query(WriterConnection.select(table) + " WHERE " + ownRowsCondition).stream()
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
    List<String> differences = new ArrayList<>();
    for (TestDatabase database : databases) {
      for (Order order : read(database)) {
        if (actual.put(order.id(), order) != null) {
          differences.add("id " + order.id() + " is in two databases");
        }
      }
    }
    Map<Long, Order> expected = new HashMap<>();
    for (WriterConnection connection : connections) {
      expected.putAll(connection.expectedRows(actual));
      differences.addAll(connection.anomalies());
    }
    Set<Long> ids = new TreeSet<>(expected.keySet());
    ids.addAll(actual.keySet());
    for (long id : ids) {
      if (!Objects.equals(expected.get(id), actual.get(id))) {
        differences.add("acknowledged %s, found %s".formatted(expected.get(id), actual.get(id)));
      }
    }
    assertThat(differences.stream().limit(10).toList())
        .as(
            "the first of %d differences between the writer's record and %s",
            differences.size(), databases)
        .isEmpty();
  }

  @Override
  public void close() {
    stop();
    connections.forEach(WriterConnection::disconnect);
  }
}
