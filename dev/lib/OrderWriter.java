import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.tablewright.client.ConfigMapSource;
import io.tablewright.client.RouteKey;
import io.tablewright.client.RoutedKeyspace;
import io.tablewright.client.ShardAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import javax.sql.DataSource;

/**
 * The application in dev/demo, dev/cluster and ClientIT. It inserts, updates and deletes orders,
 * and keeps its own record of what was acknowledged. When STOP_FILE appears, it compares that
 * record with the servers that it is then using.
 *
 * <p>Arguments: HOST PORT DATABASE FOLLOW PAUSE_MILLIS STOP_FILE. The Keyspace has the name of the
 * database. FOLLOW says how the writer connects:
 *
 * <ul>
 *   <li>{@code fail}: it has a stock HikariCP pool, and ends at the first error.
 *   <li>{@code retry}: it has such a pool, and sends a failed statement again.
 *   <li>{@code NAMESPACE/NAME}: Tablewright's client follows that ConfigMap, and any error ends it.
 * </ul>
 */
public final class OrderWriter {
  private static final int CUSTOMERS = 1000;
  private static final long RETRY_TIMEOUT_NANOS = 600_000_000_000L;

  private record Order(int customer, int cents) {}

  private final Random random = new Random();
  private final HikariDataSource pool = new HikariDataSource();
  private final boolean retries;
  private final RoutedKeyspace keyspace;
  private final Map<Integer, Order> orders;
  private int lastId;
  private int commits;
  private long longestWrite;

  private OrderWriter(ShardAddress first, String follow) throws SQLException {
    retries = follow.equals("retry");
    if (follow.contains("/")) {
      String[] configMap = follow.split("/");
      // dev/cluster stops a cutover for minutes, to restart the operator inside it.
      keyspace =
          RoutedKeyspace.builder(
                  first.database(),
                  new ConfigMapSource(
                      new KubernetesClientBuilder().build(), configMap[0], configMap[1]))
              .initialShard(first)
              .pools(OrderWriter::signIn)
              .missingTableTimeout(Duration.ofNanos(RETRY_TIMEOUT_NANOS))
              .build();
      orders = read(keyspace.dataSource(first));
    } else {
      keyspace = null;
      pool.setJdbcUrl(
          "jdbc:mysql://%s:%d/%s".formatted(first.host(), first.port(), first.database()));
      signIn(pool);
      orders = read(pool);
    }
    lastId = orders.size();
  }

  private static void signIn(HikariConfig config) {
    config.setUsername("application");
    config.setPassword(System.getenv().getOrDefault("WRITER_PASSWORD", "demo-password"));
  }

  public static void main(String[] arguments) {
    // Java would otherwise keep the old address of an ExternalName for 30 seconds.
    Security.setProperty("networkaddress.cache.ttl", "0");
    try {
      OrderWriter writer =
          new OrderWriter(
              new ShardAddress(arguments[0], Integer.parseInt(arguments[1]), arguments[2]),
              arguments[3]);
      writer.write();
      writer.longestWrite = 0;
      System.out.println("Writing.");
      while (!Files.exists(Path.of(arguments[5]))) {
        writer.write();
        Thread.sleep(Integer.parseInt(arguments[4]));
      }
      System.exit(writer.check() ? 0 : 1);
    } catch (Exception e) {
      e.printStackTrace();
      System.exit(1); // The watch's threads would keep the process alive.
    }
  }

  private void write() throws Exception {
    int id = random.nextInt(3) == 0 ? ++lastId : 1 + random.nextInt(lastId);
    Order order = orders.get(id);
    if (order == null) {
      Order placed = new Order(1 + random.nextInt(CUSTOMERS), random.nextInt(100_000));
      send(
          placed,
          "INSERT INTO orders (id, customer_id, cents) VALUES (%d, %d, %d)"
              .formatted(id, placed.customer(), placed.cents()));
      orders.put(id, placed);
    } else if (random.nextInt(3) == 0) {
      send(order, "DELETE FROM orders WHERE id = " + id);
      orders.remove(id);
    } else {
      send(order, "UPDATE orders SET cents = cents + 1 WHERE id = " + id);
      orders.put(id, new Order(order.customer(), order.cents() + 1));
    }
  }

  private static RouteKey key(int customer) {
    return RouteKey.of("customer_id", customer).inTable("orders");
  }

  private void send(Order order, String sql) throws Exception {
    long start = System.nanoTime();
    int changed =
        keyspace == null
            ? sendToPool(sql)
            : keyspace.inTransaction(key(order.customer()), connection -> update(connection, sql));
    if (changed != 1) {
      throw new IllegalStateException("An acknowledged row is missing: " + sql);
    }
    longestWrite = Math.max(longestWrite, System.nanoTime() - start);
    commits++;
  }

  private int sendToPool(String sql) throws Exception {
    long start = System.nanoTime();
    while (true) {
      try (Connection connection = pool.getConnection()) {
        return update(connection, sql);
      } catch (SQLException e) {
        if (!retries || System.nanoTime() - start > RETRY_TIMEOUT_NANOS) {
          throw e;
        }
      }
      Thread.sleep(20);
    }
  }

  private static int update(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      return statement.executeUpdate(sql);
    }
  }

  private boolean check() throws SQLException {
    Map<Integer, Order> unseen = new HashMap<>(orders);
    int wrong = 0;
    if (keyspace == null) {
      wrong = countWrong(read(pool), pool, unseen);
    } else {
      List<ShardAddress> withoutTenants = keyspace.shardsOf(RouteKey.ofTable("orders"));
      Set<ShardAddress> shards = new LinkedHashSet<>(withoutTenants);
      for (int customer = 1; customer <= CUSTOMERS; customer++) {
        shards.add(keyspace.shardOf(key(customer)));
      }
      for (ShardAddress shard : shards) {
        Map<Integer, Order> rows = read(keyspace.dataSource(shard));
        for (Map.Entry<Integer, Order> row : Map.copyOf(rows).entrySet()) {
          ShardAddress owner = keyspace.shardOf(key(row.getValue().customer()));
          if (!owner.equals(shard)) {
            rows.remove(row.getKey());
            // Only a moved tenant's old rows may stay on a shard that does not own them.
            wrong += withoutTenants.contains(owner) ? 1 : 0;
          }
        }
        wrong += countWrong(rows, keyspace.dataSource(shard), unseen);
      }
    }
    System.out.printf(
        "%,d writes were acknowledged. Of %,d orders, %,d are missing and %,d wrong.%n",
        commits, orders.size(), unseen.size(), wrong);
    System.out.printf(
        "The longest write took %d ms, with its retries.%n", longestWrite / 1_000_000);
    return wrong == 0 && unseen.isEmpty();
  }

  /** Takes a shard's rows out of {@code unseen}, and returns how many differ from the record. */
  private static int countWrong(
      Map<Integer, Order> rows, DataSource shard, Map<Integer, Order> unseen) throws SQLException {
    try (Connection connection = shard.getConnection();
        Statement statement = connection.createStatement();
        ResultSet server = statement.executeQuery("SELECT @@server_id")) {
      server.next();
      System.out.printf(
          "The shard on server %s holds %,d orders.%n", server.getString(1), rows.size());
    }
    return (int)
        rows.entrySet().stream()
            .filter(row -> !row.getValue().equals(unseen.remove(row.getKey())))
            .count();
  }

  private static Map<Integer, Order> read(DataSource shard) throws SQLException {
    Map<Integer, Order> rows = new HashMap<>();
    try (Connection connection = shard.getConnection();
        Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery("SELECT id, customer_id, cents FROM orders")) {
      while (row.next()) {
        rows.put(row.getInt(1), new Order(row.getInt(2), row.getInt(3)));
      }
    }
    return rows;
  }
}
