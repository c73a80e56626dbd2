package io.tablewright.script.tool;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.mysql.connection.Session;
import io.tablewright.script.folder.TestFolders;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.script.folder.VersionSource;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A folder of three small versions for one tool, and that tool's history table in a new database.
 */
final class TestHistory implements AutoCloseable {
  final TestDatabase database = MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase();
  final Session session = Session.openAdHoc(database.endpoint());
  final Map<String, byte[]> files = new TreeMap<>();
  private final VersionFormat format;

  /** Each version adds its number to the table {@code ran}. */
  TestHistory(VersionFormat format) {
    this.format = format;
    for (String version : List.of("01", "02", "10")) {
      add(
          version,
          "CREATE TABLE IF NOT EXISTS ran (n INT AUTO_INCREMENT PRIMARY KEY, what TEXT);\nINSERT INTO ran (what) VALUES ('%s');\n"
              .formatted(version));
    }
  }

  void add(String version, String sql) {
    put(TestFolders.name(format, version), TestFolders.text(format, sql));
  }

  void put(String path, String text) {
    files.put(path, text.getBytes(UTF_8));
  }

  VersionFolder folder() {
    return VersionFolder.read(
        VersionSource.of(files, format, Map.of("who", "us")), database.name(), database.name());
  }

  VersionFile file(int index) {
    return folder().files().get(index);
  }

  ToolHistory history() {
    return ToolHistory.of(folder(), database.name(), "").orElseThrow();
  }

  ToolHistory.State read() {
    return history().read(session);
  }

  /** The paths of the versioned files that the table does not count as applied. */
  List<String> pending() {
    VersionFolder folder = folder();
    ToolHistory.State state = read();
    return folder.files().stream()
        .filter(
            file ->
                file.kind() == VersionFile.Kind.VERSIONED
                    && !state.applied().containsKey(file.version())
                    && state
                        .baseline()
                        .filter(baseline -> folder.compare(file.version(), baseline) <= 0)
                        .isEmpty())
        .map(VersionFile::path)
        .toList();
  }

  /** Runs the files on a plain connection, and records them with each step made twice. */
  void apply(List<VersionFile> applied) {
    ToolHistory history = history();
    history.create(session);
    history.create(session);
    for (VersionFile file : applied) {
      history.markStarted(session, file);
      history.markStarted(session, file);
      database.execute(file.sql());
      history.markApplied(session, file, Duration.ofMillis(7));
      history.markStarted(session, file);
      history.markApplied(session, file, Duration.ofMillis(7));
    }
  }

  List<String> ran() {
    return database.query("SELECT what FROM ran ORDER BY n").stream()
        .map(row -> row.get(0))
        .toList();
  }

  @Override
  public void close() {
    session.close();
    database.close();
  }
}
