package io.tablewright.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import javax.sql.DataSource;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the client retries on a real server, and what it does not. ClientIT follows real moves. */
@Tag("server")
class RoutedKeyspaceTest {
  private static final RouteKey KEY = RouteKey.of("id", 1);
  private static final String MOVED =
      "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Tablewright: tenant 7 has moved to big'";

  @AutoClose
  private final TestDatabase source =
      MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase();

  @AutoClose private final TestDatabase target = source.server().createDatabase();
  private final AtomicReference<String> document = new AtomicReference<>();
  private final AtomicInteger runs = new AtomicInteger();

  @BeforeEach
  void createTables() {
    source.execute("CREATE TABLE log (n INT)");
    target.execute("CREATE TABLE log (n INT); CREATE TABLE item (id INT)");
  }

  private RoutedKeyspace.Builder client() {
    return RoutedKeyspace.builder("shop", () -> Optional.ofNullable(document.get()))
        .initialShard(new ShardAddress(MySqlServer.HOST, source.server().port(), source.name()))
        .pools(
            pool -> {
              pool.setUsername("application");
              pool.setPassword(MySqlServer.PASSWORD);
              pool.setMaximumPoolSize(1);
            });
  }

  private void publishTarget() {
    document.set(
        """
        {"version": 1, "routes": [{"keyspace": "shop", "shards": [{"keyRange": "-", "host": "%s", "port": %d, "database": "%s"}]}]}
        """
            .formatted(MySqlServer.HOST, target.server().port(), target.name()));
  }

  /** Writes to the log, and then runs the statement. Jdbc wraps its errors, as frameworks do. */
  private int logAnd(Connection connection, String statement) {
    Jdbc.execute(connection, "INSERT INTO log VALUES (1)");
    int run = runs.incrementAndGet();
    Jdbc.execute(connection, statement);
    return run;
  }

  @Test
  void aRefusedTransactionIsRolledBackAndRunsAgainOnTheNewShard() throws SQLException {
    try (RoutedKeyspace shop = client().build()) {
      DataSource kept = shop.dataSource(KEY);

      int committedRun =
          shop.inTransaction(
              KEY,
              connection -> {
                if (runs.get() == 2) {
                  publishTarget();
                }
                return logAnd(connection, runs.get() == 0 ? MOVED : "INSERT INTO item VALUES (1)");
              });

      assertThat(committedRun).isEqualTo(4);
      assertThat(source.query("SELECT * FROM log")).isEmpty();
      assertThat(target.query("SELECT * FROM log, item")).hasSize(1);
      try (Connection connection = kept.getConnection()) {
        assertThat(Jdbc.query(connection, "SELECT DATABASE(), @@autocommit"))
            .containsExactly(List.of(target.name(), "1"));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'out of stock'",
        "INSERT INTO log VALUES ('x')"
      })
  void anyOtherErrorIsThrownAtOnce(String statement) {
    try (RoutedKeyspace shop = client().build()) {
      assertThatThrownBy(() -> shop.inTransaction(KEY, connection -> logAnd(connection, statement)))
          .isInstanceOf(Jdbc.Failure.class);
    }

    assertThat(runs).hasValue(1);
    assertThat(source.query("SELECT * FROM log")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {MOVED, "SELECT * FROM misspelt"})
  void retriesEndAtTheirTimeout(String statement) {
    Duration brief = Duration.ofMillis(200);
    RoutedKeyspace.Builder builder =
        statement.equals(MOVED)
            ? client().movedTimeout(brief)
            : client().missingTableTimeout(brief);
    try (RoutedKeyspace shop = builder.build()) {
      assertThatThrownBy(() -> shop.inTransaction(KEY, connection -> logAnd(connection, statement)))
          .isInstanceOf(Jdbc.Failure.class);
    }

    assertThat(runs).hasValueBetween(2, 10);
  }

  @Test
  void aCommitThatLosesItsConnectionIsNotRepeated() {
    try (RoutedKeyspace shop = client().build()) {
      assertThatThrownBy(
              () ->
                  shop.inTransaction(
                      KEY,
                      connection -> {
                        logAnd(connection, "DO 0");
                        source
                            .server()
                            .execute(
                                "KILL "
                                    + Jdbc.query(connection, "SELECT CONNECTION_ID()")
                                        .get(0)
                                        .get(0));
                        publishTarget();
                        return null;
                      }))
          .isInstanceOf(SQLException.class);
    }

    assertThat(runs).hasValue(1);
    assertThat(target.query("SELECT * FROM log")).isEmpty();
  }

  @Test
  void theCallbackMayNotCommit() {
    try (RoutedKeyspace shop = client().build()) {
      assertThatThrownBy(
              () ->
                  shop.inTransaction(
                      KEY,
                      connection -> {
                        logAnd(connection, "DO 0");
                        connection.commit();
                        return null;
                      }))
          .hasMessageContaining("may not call commit");
    }

    assertThat(source.query("SELECT * FROM log")).isEmpty();
  }

  @Test
  void aDocumentThatGoesOrBreaksLeavesTheLastRouting() throws SQLException {
    publishTarget();
    try (RoutedKeyspace shop = client().build()) {
      for (String broken : Arrays.asList(null, "", "{")) {
        document.set(broken);
        runs.set(0);
        shop.inTransaction(KEY, connection -> logAnd(connection, runs.get() == 0 ? MOVED : "DO 0"));
      }
    }

    assertThat(target.query("SELECT * FROM log")).hasSize(3);
  }
}
