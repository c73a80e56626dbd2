import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import net.openhft.hashing.LongHashFunction;

/**
 * The application in dev/demo and dev/cluster. It inserts, updates and deletes orders, and keeps
 * its own record of what was acknowledged. When STOP_FILE appears, it compares that record with the
 * servers that it is then using.
 *
 * <p>Arguments: HOST PORT DATABASE FOLLOW PAUSE_MILLIS STOP_FILE. The Keyspace has the name of the
 * database. FOLLOW says what to do once the table is gone: {@code fail}, {@code reconnect} to the
 * same host, or use the shards in the routing ConfigMap {@code NAMESPACE/NAME}.
 */
public final class OrderWriter {
  private static final int NO_SUCH_TABLE = 1146;
  private static final long RETRY_TIMEOUT_NANOS = 600_000_000_000L;

  private record Order(int customer, int cents) {}

  private record Shard(String name, String start, String end, Connection connection) {
    boolean owns(int customer) {
      long hash = LongHashFunction.xx().hashBytes(String.valueOf(customer).getBytes(UTF_8));
      String id = HexFormat.of().toHexDigits(Long.reverseBytes(hash));
      return id.compareTo(start) >= 0 && (end.isEmpty() || id.compareTo(end) < 0);
    }
  }

  private final Random random = new Random();
  private final String host;
  private final int port;
  private final String database;
  private final String follow;
  private final Map<Integer, Order> orders;
  private volatile String publishedRouting = "{}";
  private String followedRouting = "{}";
  private List<Shard> shards;
  private int lastId;
  private int commits;
  private long longestWait;
  private long rerouting;

  private OrderWriter(String host, int port, String database, String follow) throws SQLException {
    this.host = host;
    this.port = port;
    this.database = database;
    this.follow = follow;
    shards = List.of(new Shard("main", "", "", connect(host, port, database)));
    orders = read(shards.get(0));
    lastId = orders.size();
    if (follow.contains("/")) {
      watchRouting(follow.split("/")[0], follow.split("/")[1]);
    }
  }

  public static void main(String[] arguments) {
    // Java would otherwise keep a Service's old address for 30 seconds.
    Security.setProperty("networkaddress.cache.ttl", "0");
    try {
      OrderWriter writer =
          new OrderWriter(arguments[0], Integer.parseInt(arguments[1]), arguments[2], arguments[3]);
      writer.write();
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

  private void watchRouting(String namespace, String name) {
    new KubernetesClientBuilder()
        .build()
        .configMaps()
        .inNamespace(namespace)
        .withName(name)
        .inform(
            new ResourceEventHandler<>() {
              @Override
              public void onAdd(ConfigMap map) {
                publishedRouting = map.getData().getOrDefault("routing.json", "{}");
              }

              @Override
              public void onUpdate(ConfigMap before, ConfigMap map) {
                onAdd(map);
              }

              @Override
              public void onDelete(ConfigMap map, boolean finalStateUnknown) {
                // The last routing stays in force.
              }
            });
  }

  private void write() throws Exception {
    int id = random.nextInt(3) == 0 ? ++lastId : 1 + random.nextInt(lastId);
    Order order = orders.get(id);
    if (order == null) {
      Order placed = new Order(1 + random.nextInt(1000), random.nextInt(100_000));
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

  /** A write that the fence refuses is sent again until the routing leads to its new shard. */
  private void send(Order order, String sql) throws Exception {
    long start = System.nanoTime();
    boolean refused = false;
    while (true) {
      followRouting();
      long sent = System.nanoTime();
      Shard shard =
          shards.stream().filter(each -> each.owns(order.customer())).findAny().orElseThrow();
      try (Statement statement = shard.connection().createStatement()) {
        if (statement.executeUpdate(sql) != 1) {
          throw new IllegalStateException("An acknowledged row is missing: " + sql);
        }
        break;
      } catch (SQLException e) {
        if (e.getErrorCode() != NO_SUCH_TABLE
            || follow.equals("fail")
            || System.nanoTime() - start > RETRY_TIMEOUT_NANOS) {
          throw e;
        }
        refused = true;
      } finally {
        longestWait = Math.max(longestWait, System.nanoTime() - sent);
      }
      Thread.sleep(20);
      if (follow.equals("reconnect")) {
        shard.connection().close();
        shards = List.of(new Shard("main", "", "", connect(host, port, database)));
      }
    }
    if (refused) {
      rerouting = System.nanoTime() - start;
    }
    commits++;
  }

  private void followRouting() throws IOException, SQLException {
    if (followedRouting.equals(publishedRouting)) {
      return;
    }
    followedRouting = publishedRouting;
    List<Shard> published = new ArrayList<>();
    for (JsonNode route : new ObjectMapper().readTree(followedRouting).path("routes")) {
      if (route.path("keyspace").asText().equals(database)) {
        for (JsonNode shard : route.path("shards")) {
          String[] range = shard.path("keyRange").asText().split("-", -1);
          Connection connection =
              connect(
                  shard.path("host").asText(),
                  shard.path("port").asInt(),
                  shard.path("database").asText());
          published.add(new Shard(shard.path("name").asText(), range[0], range[1], connection));
        }
      }
    }
    if (!published.isEmpty()) {
      shards = published;
    }
  }

  private boolean check() throws IOException, SQLException {
    followRouting();
    Map<Integer, Order> unseen = new HashMap<>(orders);
    int wrong = 0;
    for (Shard shard : shards) {
      Map<Integer, Order> rows = read(shard);
      System.out.printf(
          "Shard %s, on server %s, holds %,d orders.%n",
          shard.name(), serverId(shard), rows.size());
      for (Map.Entry<Integer, Order> row : rows.entrySet()) {
        if (!row.getValue().equals(unseen.remove(row.getKey()))
            || !shard.owns(row.getValue().customer())) {
          wrong++;
        }
      }
    }
    System.out.printf(
        "%,d writes were acknowledged. Of %,d orders, %,d are missing and %,d wrong or"
            + " misplaced.%n",
        commits, orders.size(), unseen.size(), wrong);
    System.out.printf("The longest wait for one statement was %,d ms.%n", longestWait / 1_000_000);
    if (rerouting > 0) {
      System.out.printf(
          "The write that met the fence took %,d ms in all, with finding its new shard.%n",
          rerouting / 1_000_000);
    }
    return wrong == 0 && unseen.isEmpty();
  }

  private static String serverId(Shard shard) throws SQLException {
    try (Statement statement = shard.connection().createStatement();
        ResultSet row = statement.executeQuery("SELECT @@server_id")) {
      row.next();
      return row.getString(1);
    }
  }

  private static Map<Integer, Order> read(Shard shard) throws SQLException {
    Map<Integer, Order> rows = new HashMap<>();
    try (Statement statement = shard.connection().createStatement();
        ResultSet row = statement.executeQuery("SELECT id, customer_id, cents FROM orders")) {
      while (row.next()) {
        rows.put(row.getInt(1), new Order(row.getInt(2), row.getInt(3)));
      }
    }
    return rows;
  }

  private static Connection connect(String host, int port, String database) throws SQLException {
    return DriverManager.getConnection(
        "jdbc:mysql://%s:%d/%s".formatted(host, port, database), "application", "demo-password");
  }
}
