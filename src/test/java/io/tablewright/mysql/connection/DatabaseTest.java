package io.tablewright.mysql.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("server")
class DatabaseTest {
  @Test
  void aReadOnlyServerCanBeReadAndIsNotWrittenTo() {
    try (MySqlServer server = MySqlServer.start(MySqlServer.Version.DEFAULT);
        TestDatabase shop = server.createDatabase()) {
      shop.execute("CREATE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (7)");
      server.execute("SET GLOBAL super_read_only = ON");

      try (Database database =
              Database.openForReading(
                  shop.endpoint(), ServerCheck.requireReadable(shop.endpoint()), "test");
          Session session = database.session()) {
        assertThat(session.number("SELECT id FROM t")).isEqualTo(7);
        assertThatThrownBy(() -> session.transaction(() -> session.execute("DELETE FROM t")))
            .hasMessageContaining("for reading only");
      } finally {
        server.execute("SET GLOBAL read_only = OFF");
      }

      assertThat(shop.tables()).containsExactly("t");
    }
  }
}
