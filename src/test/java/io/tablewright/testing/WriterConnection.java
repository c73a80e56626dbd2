package io.tablewright.testing;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.testing.Writer.Order;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongFunction;
import java.util.stream.Stream;

/**
 * One connection of a {@link Writer}. It writes only the ids whose remainder, divided by the number
 * of connections, is its index, so no two connections write the same row.
 */
final class WriterConnection {
  /** A row before and after a statement, null where there is none. */
  private record Change(long id, Order before, Order after) {}

  private final String table;
  private final int index;
  private final int connectionCount;
  private final LongFunction<TestDatabase> route;
  private final Random random;
  private final Map<Long, Order> expectedRows = new HashMap<>();
  private final Map<TestDatabase, Connection> connections = new HashMap<>();
  private final Map<Integer, String> errors = new ConcurrentHashMap<>();
  private final List<String> anomalies = new CopyOnWriteArrayList<>();
  private final AtomicLong commits = new AtomicLong();
  private final AtomicLong changes = new AtomicLong();
  private final StallMeter stall = new StallMeter();

  /** A transaction whose COMMIT was sent and not answered. */
  private List<Change> inDoubt = List.of();

  private long highestSlot = 10;
  private long serial;

  WriterConnection(String table, int index, int connectionCount, LongFunction<TestDatabase> route) {
    this.table = table;
    this.index = index;
    this.connectionCount = connectionCount;
    this.route = route;
    random = new Random(index);
  }

  static String select(String table) {
    return "SELECT id, customer_id, revision, note FROM `" + table + "`";
  }

  static Order order(List<String> row) {
    return new Order(
        Long.parseLong(row.get(0)),
        Long.parseLong(row.get(1)),
        Long.parseLong(row.get(2)),
        row.get(3));
  }

  synchronized void expect(Order order) {
    expectedRows.put(order.id(), order);
    highestSlot = Math.max(highestSlot, order.id() / connectionCount);
  }

  synchronized void clearExpectedRows() {
    expectedRows.clear();
    inDoubt = List.of();
  }

  /** Tries one transaction, and tells whether it was acknowledged. */
  synchronized boolean write() {
    stall.attempting();
    try {
      resolveInDoubt();
      Change first = randomChange();
      TestDatabase database = databaseOf(first);
      List<Change> transaction = new ArrayList<>(List.of(first));
      Change second = randomChange();
      if (second.id() != first.id() && databaseOf(second) == database) {
        transaction.add(second);
      }
      if (transaction.stream().anyMatch(change -> !staysIn(database, change))) {
        return false; // The route changed meanwhile.
      }
      Connection connection = connection(database);
      for (Change change : transaction) {
        if (send(connection, sql(change)) != 1) {
          anomalies.add("no row was there for " + change);
        }
      }
      inDoubt = transaction;
      send(connection, "COMMIT");
      stall.committed();
      settle(true);
      return true;
    } catch (SQLException e) {
      return handleFailure(new Jdbc.Failure(e));
    } catch (Jdbc.Failure e) {
      return handleFailure(e);
    }
  }

  private boolean handleFailure(Jdbc.Failure failure) {
    errors.put(failure.code(), failure.getMessage());
    if (failure.code() == 1062) {
      anomalies.add("a row that should be gone was there: " + failure.getMessage());
    }
    for (Connection connection : connections.values()) {
      try {
        connection.rollback();
      } catch (SQLException _broken) {
        disconnect();
        break;
      }
    }
    return false;
  }

  private Change randomChange() {
    long slot = random.nextInt(20) == 0 ? ++highestSlot : random.nextLong(1, highestSlot + 1);
    long id = slot * connectionCount + index;
    Order before = expectedRows.get(id);
    long customer = random.nextLong(1, Writer.CUSTOMERS + 1);
    String note = random.nextInt(10) == 0 ? null : "é✓ " + index + "-" + serial++;
    if (before == null) {
      return new Change(id, null, new Order(id, customer, 0, note));
    }
    if (random.nextInt(4) == 0) {
      return new Change(id, before, null);
    }
    // Changing the customer may move the row between the shards of a move's target. The row must
    // stay in the database that is being written to now.
    boolean moves =
        random.nextInt(3) == 0 && route.apply(customer) == route.apply(before.customer());
    return new Change(
        id,
        before,
        new Order(id, moves ? customer : before.customer(), before.revision() + 1, note));
  }

  private TestDatabase databaseOf(Change change) {
    return route.apply(requireNonNullElse(change.before(), change.after()).customer());
  }

  private boolean staysIn(TestDatabase database, Change change) {
    return Stream.of(change.before(), change.after())
        .allMatch(order -> order == null || route.apply(order.customer()) == database);
  }

  /** An update increments the revision, so that a later update cannot hide a lost one. */
  private String sql(Change change) {
    Order after = change.after();
    if (after == null) {
      return "DELETE FROM `%s` WHERE id = %d".formatted(table, change.id());
    }
    String note = after.note() == null ? "NULL" : "'" + after.note() + "'";
    return change.before() == null
        ? "INSERT INTO `%s` (id, customer_id, revision, note) VALUES (%d, %d, 0, %s)"
            .formatted(table, after.id(), after.customer(), note)
        : "UPDATE `%s` SET customer_id = %d, revision = revision + 1, note = %s WHERE id = %d"
            .formatted(table, after.customer(), note, after.id());
  }

  private int send(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      return statement.executeUpdate(sql);
    }
  }

  /**
   * Finds out whether the transaction in doubt committed. It holds its row locks until it has
   * ended, so a locking read waits for the outcome.
   */
  private void resolveInDoubt() throws SQLException {
    if (!inDoubt.isEmpty()) {
      Change change = inDoubt.get(0);
      Connection connection = connection(databaseOf(change));
      List<List<String>> rows =
          Jdbc.query(connection, select(table) + " WHERE id = " + change.id() + " FOR UPDATE");
      connection.rollback();
      settle(Objects.equals(rows.isEmpty() ? null : order(rows.get(0)), change.after()));
    }
  }

  private void settle(boolean committed) {
    if (committed) {
      inDoubt.forEach(change -> expectedRows.compute(change.id(), (_id, _row) -> change.after()));
      changes.addAndGet(inDoubt.size());
      commits.incrementAndGet();
    }
    inDoubt = List.of();
  }

  /**
   * Returns the rows that the table must hold. A transaction still in doubt may have committed or
   * not: its first row decides which, and its other row must then agree.
   */
  synchronized Map<Long, Order> expectedRows(Map<Long, Order> actual) {
    if (!inDoubt.isEmpty()) {
      settle(Objects.equals(actual.get(inDoubt.get(0).id()), inDoubt.get(0).after()));
    }
    return Map.copyOf(expectedRows);
  }

  private Connection connection(TestDatabase database) throws SQLException {
    Connection connection = connections.get(database);
    if (connection == null) {
      connection = database.connect();
      connections.put(database, connection);
      connection.setAutoCommit(false);
    }
    return connection;
  }

  synchronized void disconnect() {
    for (Connection connection : connections.values()) {
      try {
        connection.abort(Runnable::run);
      } catch (SQLException e) {
        throw new Jdbc.Failure(e);
      }
    }
    connections.clear();
  }

  long commits() {
    return commits.get();
  }

  long changes() {
    return changes.get();
  }

  Duration longestStall() {
    return stall.longest();
  }

  Map<Integer, String> errors() {
    return errors;
  }

  List<String> anomalies() {
    return anomalies;
  }
}
