package io.tablewright.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No command succeeds on input that it has not understood. A file named pipe stands for one. */
@Tag("server")
class CommandInputTest {
  private static final List<String> COMMANDS = List.of("plan", "run", "lint");
  private static final String TABLE = "CREATE TABLE t (id INT PRIMARY KEY, v INT);";
  private static final String SCHEMA_FROM =
      """
      apiVersion: tablewright.io/v1
      kind: SchemaMigration
      metadata: {name: m}
      spec: {keyspace: shop, schemaFrom: {configMapName: c}}
      ---
      apiVersion: v1
      kind: ConfigMap
      metadata: {name: c}
      data: {t.sql: '%s'}
      """;

  @AutoClose
  private final TestDatabase live =
      MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase();

  @TempDir Path folder;

  @BeforeEach
  void createTableAndOptionFile() throws IOException {
    live.execute(TABLE);
    write(
        "my.cnf",
        "[client]\nhost=%s\nport=%d\nuser=%s\ndatabase=%3$s\npassword=%s"
            .formatted(MySqlServer.HOST, live.server().port(), live.name(), MySqlServer.PASSWORD));
  }

  private Path write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private String run(boolean succeeds, String command, Path... files) {
    List<String> arguments = new ArrayList<>(List.of(command));
    for (Path file : files) {
      arguments.add("--filename=" + file);
    }
    if (!command.equals("lint")) {
      arguments.add("--defaults-file=" + folder.resolve("my.cnf"));
    }
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    int code =
        Tablewright.commandLine()
            .setOut(writer)
            .setErr(writer)
            .execute(arguments.toArray(String[]::new));
    assertThat(code).as("%s: %s", command, output).isIn(succeeds ? List.of(0) : List.of(1, 2));
    return output.toString();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "# why\n\nALTER TABLE t DROP v",
        "\uFEFF--\r\nalter\r\ntable t drop v",
        ";ALTER TABLE t DROP v"
      })
  void pipedSqlIsPlannedHoweverItBegins(String sql) throws IOException {
    assertThat(run(true, "plan", write("pipe", sql))).contains("drops column v");
  }

  @Test
  void pipedSqlWithASettingIsPlannedAndWhatCannotRunIsNamed() throws IOException {
    assertThat(run(true, "plan", write("pipe", "SET NAMES utf8mb4;\nALTER TABLE t DROP v;\n")))
        .contains("drops column v");
    Path pipe = write("pipe", "SET sql_log_bin = 0;\nALTER TABLE t DROP v;\n");
    assertThat(run(false, "plan", pipe)).contains("SET sql_log_bin");
    assertThat(run(false, "lint", pipe)).contains("SET sql_log_bin");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          pipe   | ''                                              | neither SQL statements nor
          pipe   | 'Error: no such chart'                          | neither SQL statements nor
          pipe   | '{kind: Deployment, apiVersion: apps/v1}'       | The files hold no
          m.yaml | '# nothing'                                     | The files hold no
          m.yaml | ALTER TABLE t DROP v                            | plain text
          m.json | '[{apiVersion: tablewright.io/v1}]'             | plain list
          m.yaml | 'spec: {keyspace: shop, sql: DROP TABLE t}'     | apiVersion must be
          """)
  void inputWithoutWorkFailsEveryCommand(String name, String text, String said) throws IOException {
    Path file = write(name, text);
    COMMANDS.forEach(command -> assertThat(run(false, command, file)).contains(said));
  }

  @Test
  void aFolderWithoutWorkFailsEveryCommand() throws IOException {
    write("change.ddl", "ALTER TABLE t DROP v");
    COMMANDS.forEach(command -> assertThat(run(false, command, folder)).startsWith("error: "));
  }

  @Test
  void statementsBesideADeclaredSchemaAreNotIgnored() throws IOException {
    write("m.yaml", SCHEMA_FROM.formatted(TABLE));
    write("t.sql", TABLE);
    write("patch.yaml", "- {op: add, path: /spec/prune, value: true}");
    assertThat(run(true, "plan", folder)).isEqualTo("schemamigration/m: No change.\n");
    write("stray.sql", "ALTER TABLE t DROP v");
    assertThat(run(false, "plan", folder)).contains("No manifest uses", "stray.sql");
  }

  @ParameterizedTest
  @CsvSource({
    "2_u.down.sql, DROP TABLE t",
    "2_u.sql, 'DROP TABLE u; -- migrate:down\nDROP TABLE t'"
  })
  void aDownMigrationStopsAFolderBeforeItsFirstFileRuns(String name, String sql)
      throws IOException {
    write("1_u.up.sql", "CREATE TABLE u (id INT PRIMARY KEY)");
    write(name, sql);
    COMMANDS.forEach(
        command ->
            assertThat(run(false, command, folder)).contains(name, "Nothing was changed", "undo"));
    assertThat(live.tables()).containsExactly("t");
  }

  @Test
  void aDownMigrationInAConfigMapFailsEveryCommand() throws IOException {
    Path file = write("m.yaml", SCHEMA_FROM.formatted(TABLE).replace("t.sql", "U1__t.sql"));
    COMMANDS.forEach(
        command -> assertThat(run(false, command, file)).contains("U1__t.sql", "Flyway"));
  }

  @Test
  void planAndLintNameASkippedTrigger() throws IOException {
    String trigger = "CREATE TRIGGER stamp BEFORE INSERT ON t FOR EACH ROW SET NEW.v = 1";
    Path file = write("m.yaml", SCHEMA_FROM.formatted(TABLE + trigger));
    assertThat(run(true, "plan", file)).contains("Note: Skipped", "CREATE TRIGGER stamp");
    assertThat(run(true, "lint", file)).contains("m.yaml:9: warning", "CREATE TRIGGER stamp");
  }
}
