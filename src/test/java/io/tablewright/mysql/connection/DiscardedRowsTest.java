package io.tablewright.mysql.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("server")
class DiscardedRowsTest {
  @Test
  void aCallWithSeveralResultsRunsToItsEndOrItsError() {
    MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);
    try (TestDatabase database = server.createDatabase()) {
      database.execute(
          """
          CREATE PROCEDURE chatty(fails BOOL)
          BEGIN
            SELECT 1 UNION SELECT 2;
            SELECT 3 FROM DUAL WHERE FALSE;
            SELECT 4;
            IF fails THEN DROP TABLE missing; END IF;
            SET @finished = 1;
          END\
          """);
      server.execute("GRANT EXECUTE ON %1$s.* TO %1$s".formatted(database.name()));
      try (Session session = Session.openAdHoc(database.endpoint())) {
        String call = "CALL %s.chatty(%b)";
        session.executeDiscardingRows(call.formatted(database.name(), false));
        assertThat(session.number("SELECT @finished")).isOne();

        assertThatThrownBy(
                () -> session.executeDiscardingRows(call.formatted(database.name(), true)))
            .hasMessageContaining("missing");
        session.executeDiscardingRows("SELECT 5");
        assertThat(session.number("SELECT 6")).isEqualTo(6);
      }
    }
  }
}
