package io.tablewright.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;

/** Inspects and kills connections on a server, as its administrator. */
public final class ServerActivity {
  private ServerActivity() {}

  /** The ids of the connections that the product has to the database. */
  public static List<String> operatorConnections(TestDatabase database) {
    return database
        .server()
        .query(
            "SELECT ID FROM performance_schema.processlist WHERE USER = '"
                + database.endpoint().user()
                + "'")
        .stream()
        .map(row -> row.get(0))
        .toList();
  }

  public static void killOperatorConnections(TestDatabase database) {
    for (String id : operatorConnections(database)) {
      try {
        database.server().execute("KILL " + id);
      } catch (Jdbc.Failure e) {
        assertThat(e.code()).as("it may have ended by itself").isEqualTo(1094);
      }
    }
  }

  /** Waits until the query's first cell is true. */
  public static void awaitTrue(MySqlServer server, String query) {
    await(query)
        .atMost(Duration.ofSeconds(60))
        .pollInterval(Duration.ofMillis(50))
        .until(() -> server.query(query).get(0).get(0).equals("1"));
  }
}
