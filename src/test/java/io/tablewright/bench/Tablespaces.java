package io.tablewright.bench;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/**
 * Gives every run the same fresh table. It is built once, and its tablespace is then kept in the
 * cache and imported, which takes a tenth of the time.
 */
final class Tablespaces {
  private static final List<String> FILES = List.of(".cfg", ".ibd");

  private Tablespaces() {}

  static void load(BenchTable benchTable, TestDatabase database) {
    String table = benchTable.table();
    Path cached =
        MySqlServer.cache()
            .resolve(
                "bench/%s-%d-%x"
                    .formatted(table, database.server().version(), benchTable.script().hashCode()));
    Path live = Path.of(database.value("SELECT @@datadir"), database.name());
    try {
      if (!Files.exists(cached.resolve("create.sql"))) {
        export(benchTable, database, live, Files.createDirectories(cached));
      }
      database.execute(
          "SET sql_log_bin = 0; DROP TABLE IF EXISTS %1$s; %2$s; ALTER TABLE %1$s DISCARD TABLESPACE"
              .formatted(table, Files.readString(cached.resolve("create.sql"))));
      copy(table, cached, live);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    database.execute(
        "SET sql_log_bin = 0; ALTER TABLE %1$s IMPORT TABLESPACE; ANALYZE TABLE %1$s"
            .formatted(table));
    // As on a server in use, its pages are in the buffer pool as far as they fit.
    database.execute("CHECK TABLE " + table + " QUICK");
  }

  private static void export(BenchTable benchTable, TestDatabase database, Path live, Path cached)
      throws IOException {
    String table = benchTable.table();
    try (Connection connection = database.connect()) {
      connection.setNetworkTimeout(Runnable::run, 0);
      Jdbc.execute(connection, "SET sql_log_bin = 0;" + benchTable.script());
      Jdbc.execute(connection, "FLUSH TABLES " + table + " FOR EXPORT");
      copy(table, live, cached);
      Files.writeString(
          cached.resolve("create.sql"),
          Jdbc.query(connection, "SHOW CREATE TABLE " + table).get(0).get(1));
    } catch (SQLException e) {
      throw new Jdbc.Failure(e);
    }
  }

  private static void copy(String table, Path from, Path to) throws IOException {
    for (String ending : FILES) {
      Files.copy(
          from.resolve(table + ending),
          to.resolve(table + ending),
          java.nio.file.StandardCopyOption.REPLACE_EXISTING);
    }
  }
}
