package io.tablewright.scripts;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.cases.Dump;
import io.tablewright.common.Problem;
import io.tablewright.migration.Strategy;
import io.tablewright.script.folder.TestFolders;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.script.folder.VersionSource;
import io.tablewright.script.history.ScriptSource;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.script.tool.HistoryRows;
import io.tablewright.script.tool.RealTool;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.ControlsBuilder;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Runs each tool's folder in {@code src/test/resources/histories} with Tablewright and with the
 * real tool. The twins have the same name, which the files mention, so they exist one after the
 * other.
 */
@Tag("slow")
class RealToolTwinTest {
  private static final String DATABASE = "versions_twin";
  private static final Map<String, String> PLACEHOLDERS = Map.of("region", "north");
  private static final int ADOPTED_AFTER = 4;

  @TempDir Path temporary;

  @ParameterizedTest
  @EnumSource
  void aNewAndAnAdoptedDatabaseEqualTheToolsOwn(RealTool tool) throws IOException {
    Path folder =
        Path.of(
            "src/test/resources/histories", tool.name().toLowerCase(Locale.ROOT).replace('_', '-'));
    VersionSource source = read(folder);
    List<String> expected;
    try (TestDatabase twin = createDatabase()) {
      tool.migrate(twin, folder, PLACEHOLDERS).succeeds();
      assertThat(twin.query("SELECT name FROM tag")).as("the last version's rows").hasSize(2);
      expected = dump(twin, tool);
    }

    for (VersionFile file :
        VersionFolder.read(source, DATABASE, DATABASE).files().subList(0, ADOPTED_AFTER)) {
      Files.copy(folder.resolve(file.path()), temporary.resolve(file.path()));
    }
    for (boolean adopted : List.of(false, true)) {
      try (TestDatabase database = createDatabase()) {
        if (adopted) {
          tool.migrate(database, temporary, PLACEHOLDERS).succeeds();
        }
        run(database, source);
        assertSameLines(adopted ? "adopted" : "new", dump(database, tool), expected);

        tool.migrate(database, folder, PLACEHOLDERS).succeeds();
        assertSameLines("after the tool has run again", dump(database, tool), expected);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void aFileInheritsTheSettingsThatTheToolPassesOn(RealTool tool) throws IOException {
    List<String> files =
        List.of(
            "SET NAMES utf8mb4 COLLATE utf8mb4_bin;\n"
                + "SET foreign_key_checks = 0, unique_checks = 0, sql_safe_updates = 1, sql_mode ="
                + " 'ANSI_QUOTES', time_zone = '+03:00', @v = 7;",
            "CREATE TABLE seen (settings TEXT);\n"
                + "INSERT INTO seen VALUES (CONCAT_WS(' ', @@collation_connection,"
                + " @@foreign_key_checks, @@unique_checks, @@sql_safe_updates, @@sql_mode,"
                + " @@time_zone, @v));");
    for (int version = 1; version <= files.size(); version++) {
      String sql = files.get(version - 1);
      Files.writeString(
          temporary.resolve(TestFolders.name(tool.format(), Integer.toString(version))),
          TestFolders.text(tool.format(), sql));
    }
    String expected;
    try (TestDatabase twin = createDatabase()) {
      tool.migrate(twin, temporary, Map.of()).succeeds();
      expected = twin.value("SELECT settings FROM seen");
    }

    try (TestDatabase database = createDatabase()) {
      run(database, read(temporary));
      assertThat(database.value("SELECT settings FROM seen"))
          .isEqualTo(expected)
          .contains("ANSI_QUOTES");
    }
  }

  private static TestDatabase createDatabase() {
    MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);
    TestDatabase database = TestDatabase.create(server, DATABASE);
    server.execute(
        "GRANT CREATE ROUTINE, ALTER ROUTINE, EXECUTE, EVENT ON %1$s.* TO %1$s"
            .formatted(DATABASE));
    return database;
  }

  private static VersionSource read(Path folder) throws IOException {
    Map<String, byte[]> files = new HashMap<>();
    try (Stream<Path> paths = Files.list(folder)) {
      for (Path path : paths.toList()) {
        files.put(path.getFileName().toString(), Files.readAllBytes(path));
      }
    }
    return VersionSource.of(files, VersionFormat.Auto, PLACEHOLDERS);
  }

  private static void run(TestDatabase database, VersionSource source) {
    ScriptJob job =
        ScriptJob.ofVersions(
            "test",
            "history",
            Topology.single(database.endpoint()),
            new ScriptSource.Versions(source, "", "", List.of(), Map.of()),
            Strategy.Auto);
    try (TestRunner runner =
        TestRunner.start(
            job, ControlsBuilder.edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true))) {
      JobStatus status =
          runner.await(
              "the end or a stall",
              now ->
                  now.phase().isFinal()
                      || (now.problem() != null
                          && now.problem().severity() != Problem.Severity.WAIT));
      assertThat(status.phase()).as(status.message()).isEqualTo(Phase.Completed);
    }
  }

  private static List<String> dump(TestDatabase database, RealTool tool) {
    List<String> lines = new ArrayList<>(Dump.of(database));
    lines.removeIf(line -> line.startsWith(HistoryRows.table(tool.format()) + "["));
    lines.addAll(HistoryRows.of(database, tool.format()));
    Stream.of(
            "SHOW CREATE DATABASE " + DATABASE,
            "SELECT ROUTINE_TYPE, ROUTINE_NAME, DTD_IDENTIFIER, ROUTINE_DEFINITION,"
                + " IS_DETERMINISTIC, SECURITY_TYPE, DEFINER, SQL_MODE, COLLATION_CONNECTION,"
                + " DATABASE_COLLATION FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA ="
                + " DATABASE() ORDER BY 1, 2",
            "SELECT SPECIFIC_NAME, ORDINAL_POSITION, PARAMETER_MODE, PARAMETER_NAME, DTD_IDENTIFIER"
                + " FROM information_schema.PARAMETERS WHERE SPECIFIC_SCHEMA = DATABASE() ORDER BY"
                + " 1, 2",
            "SELECT EVENT_NAME, EVENT_DEFINITION, INTERVAL_VALUE, INTERVAL_FIELD, STARTS, STATUS,"
                + " DEFINER, TIME_ZONE, SQL_MODE, COLLATION_CONNECTION FROM"
                + " information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE() ORDER BY 1")
        .forEach(sql -> database.query(sql).forEach(row -> lines.add(row.toString())));
    // In a query of several statements, MySQL stores a simple body with the semicolon after it.
    lines.replaceAll(line -> line.startsWith("[") ? line.replace(";, ", ", ") : line);
    return lines;
  }

  /** Compares the differing lines first, so that a failure shows only those. */
  private static void assertSameLines(String when, List<String> actual, List<String> expected) {
    assertThat(actual.stream().filter(line -> !expected.contains(line)).toList())
        .as(when)
        .isEqualTo(expected.stream().filter(line -> !actual.contains(line)).toList());
    assertThat(actual).as(when).isEqualTo(expected);
  }
}
