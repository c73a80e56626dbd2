package io.tablewright.mysql.connection;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Neither a name nor a server can make the driver do more than we ask of it. */
@Tag("server")
class ConnectorTest {
  private static final String OPTIONS = "?allowLoadLocalInfile=true&a=";

  private final MySqlServer server = MySqlServer.shared(Version.DEFAULT, "--local-infile=ON");
  @AutoClose private final TestDatabase database = server.createDatabase();
  private String load;

  @BeforeEach
  void writeAFile(@TempDir Path folder) throws IOException {
    database.execute("CREATE TABLE loot (line TEXT)");

    load =
        "LOAD DATA LOCAL INFILE '%s' INTO TABLE %s.loot"
            .formatted(Files.writeString(folder.resolve("token"), "private\n"), database.name());
  }

  /**
   * The server answers this statement by asking for the file, as a hostile one could answer any.
   */
  @Test
  void aServerThatAsksForAFileGetsNone() {
    try (Session session = Session.openAdHoc(database.endpoint())) {
      assertThat(session.load(load, new ByteArrayInputStream("ours\n".getBytes(UTF_8)))).isOne();
      assertThatThrownBy(() -> session.execute(load)).isInstanceOf(SqlError.class);
    }
    assertThat(database.query("SELECT line FROM loot")).containsExactly(List.of("ours"));
  }

  @Test
  void namesAddNoOption() {
    String user = "u" + OPTIONS;
    String name = database.name() + OPTIONS;
    server.execute(
        "CREATE DATABASE " + Sql.name(name),
        "CREATE USER %s IDENTIFIED BY '%s'".formatted(Sql.name(user), OPTIONS),
        "GRANT ALL ON `%s%%`.* TO %s".formatted(database.name(), Sql.name(user)));
    try (Session session =
        Session.openAdHoc(
            new Endpoint(MySqlServer.HOST, server.port(), name, user, OPTIONS, Tls.PREFERRED))) {
      assertThat(session.text("SELECT CONCAT(DATABASE(), ' ', CURRENT_USER())"))
          .isEqualTo(name + " " + user + "@%");
      assertThatThrownBy(() -> session.execute(load)).isInstanceOf(SqlError.class);
    } finally {
      server.execute("DROP DATABASE " + Sql.name(name), "DROP USER " + Sql.name(user));
    }
    assertThat(database.query("SELECT line FROM loot")).isEmpty();
  }
}
