package io.tablewright.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.cli.options.OptionFile;
import io.tablewright.common.Json;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files as people save them, right and wrong. */
class LintCommandTest {
  private static final String HEAD =
      "apiVersion: tablewright.io/v1\n"
          + "kind: SchemaMigration\n"
          + "metadata: {name: m}\n"
          + "spec:\n"
          + "  keyspace: shop\n";

  @TempDir Path folder;

  private static String run(int code, String... arguments) {
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    assertThat(Tablewright.commandLine().setOut(writer).setErr(writer).execute(arguments))
        .as("%s", output)
        .isEqualTo(code);
    assertThat(output.toString()).doesNotContain("\tat ");
    return output.toString();
  }

  private String lint(int code, String name, byte[] content, String... options) throws IOException {
    return run(
            code,
            Stream.concat(
                    Stream.of("lint", Files.write(folder.resolve(name), content).toString()),
                    Stream.of(options))
                .toArray(String[]::new))
        .replace(folder + "/", "");
  }

  @Test
  void aMaskOfAnUnquotedNullIsAnError() throws IOException {
    String text =
        Files.readString(Path.of("examples/moves/staging.yaml")).replace("\"NULL\"", "NULL");

    assertThat(lint(1, "m.yaml", text.getBytes(UTF_8)))
        .contains("set.phone must be text. Put it in quotes.");
  }

  @Test
  void warnsOfStoredProgramsUnlessTheyAreManaged() throws IOException {
    String text =
        HEAD
            + "  schema: |\n"
            + "    CREATE TABLE t (id INT PRIMARY KEY);\n"
            + "    CREATE PROCEDURE p() DO 1;\n";
    assertThat(lint(0, "m.yaml", text.getBytes(UTF_8)))
        .contains("CREATE PROCEDURE p. Set storedPrograms: Manage");
    assertThat(lint(0, "m.yaml", (text + "  storedPrograms: Manage\n").getBytes(UTF_8)))
        .contains("Warnings: 0.");
  }

  @Test
  void theExamplesAndADumpPass() {
    assertThat(run(0, "lint", "examples", "-f", "src/test/resources/diff/lending-dump.sql"))
        .contains("Errors: 0.");
  }

  @ParameterizedTest
  @CsvSource({"UTF-8, false", "UTF-8, true", "UTF-16LE, true", "UTF-16BE, true"})
  void readsEachEncodingWithCrlfAndSeveralDocuments(Charset charset, boolean marked)
      throws IOException {
    String text =
        (marked ? "\uFEFF" : "")
            + "---\n# empty\n---\nkind: Deployment\napiVersion: apps/v1\n---\n"
            + HEAD
            + "  sql: |\n    ALTER TABLE größe ADD a INT;\n    DROP TABLE größe;\n";
    assertThat(lint(0, "m.yaml", text.replace("\n", "\r\n").getBytes(charset)))
        .isEqualTo(
            "m.yaml:14: warning: This discards data of größe, so it will wait for allowUnsafe."
                + " [DiscardsData]\n"
                + "Files: 1. Errors: 0. Warnings: 1.\n");
    run(1, "lint", "--strict", folder.toString());
  }

  @Test
  void bytesThatAreNoTextAreNamed() throws IOException {
    assertThat(lint(1, "m.sql", "-- one\nDROP TABLE größe".getBytes(StandardCharsets.ISO_8859_1)))
        .contains("m.sql:2: error", "0xF6", "InvalidEncoding");
    assertThat(lint(1, "m.yaml", HEAD.getBytes(StandardCharsets.UTF_16LE))).contains("0x00");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          sql: DROP TABLE t\\n  cutovr: {hold: true}        | m.yaml:7: error: spec.cutovr is not a known field. Did you mean cutover?
          sql: DROP TABLE t\\n  cutover:\\n    maxstall: 5s | m.yaml:8: error: spec.cutover.maxstall is not a known field. Did you mean maxStall?
          sql: DROP TABLE t\\n  cutover: {maxStall: 1s}     | m.yaml:7: error: spec.cutover.maxStall is not valid: must be a duration of 2s or more
          sql: DROP TABLE t\\n  cutover: {window: soon}     | m.yaml:7: error: cutover.window 'soon'
          sql: DROP TABLE t\\n  strategy: copy              | Did you mean Copy?
          sql: DROP TABLE t\\n  copy: {threads: 99}         | spec.copy.threads must be at most 32
          sql: DROP TABLE t\\n  retain: 0                   | spec.retain must be text. Put it in quotes
          sql: DROP TABLE t\\n  sql: DROP TABLE u           | m.yaml:7: error: This is not valid YAML: found duplicate key sql
          sql: [                                            | not valid YAML
          prune: true                                       | set exactly one of sql, schema, schemaFrom and versionsFrom
          sql: DELETE FROM t; FLUSH TABLES                  | [UnsupportedStatement]
          sql: >\\n\\n    ALTER TABLE t ADD a CHAR(3        | m.yaml:8: error: Syntax error
          schema: INSERT INTO t VALUES (1)                  | A schema holds CREATE TABLE
          """)
  void aMistakeIsNamedWithItsLine(String fields, String said) throws IOException {
    assertThat(lint(1, "m.yaml", (HEAD + "  " + fields.replace("\\n", "\n")).getBytes(UTF_8)))
        .contains(said, "Errors: 1.");
  }

  @Test
  void fieldsWithoutAValueAreAbsent() throws IOException {
    String text =
        """
        apiVersion: v1
        kind: Secret
        metadata: {name: s, labels: }
        data:
        stringData: {password: }
        ---
        apiVersion: v1
        kind: ConfigMap
        metadata: {name: c}
        data: {empty.sql: , t.sql: "CREATE TABLE t (id BIGINT PRIMARY KEY)"}
        binaryData:
        ---
        apiVersion: tablewright.io/v1
        kind: SchemaMigration
        metadata: {name: m, labels: , annotations: }
        spec: {keyspace: shop, schemaFrom: {configMapName: c}}
        """;
    assertThat(lint(0, "m.yaml", text.getBytes(StandardCharsets.UTF_8))).contains("Errors: 0.");
    assertThat(
            lint(
                1,
                "m.yaml",
                text.replace("binaryData:", "binaryData: {b.sql: '*'}")
                    .getBytes(StandardCharsets.UTF_8)))
        .contains("m.yaml:8: error: This ConfigMap is malformed, or has data that is not base64.");
  }

  @Test
  void sqlFilesGetAnnotationsAndJson() throws IOException {
    byte[] sql =
        "CREATE TABLE `100%` (\n  d DATE DEFAULT '0000-00-00'\n) ENGINE=MyISAM CHARSET=utf8;"
            .getBytes(UTF_8);
    assertThat(lint(0, "a,b.sql", sql, "-o", "github"))
        .startsWith(
            "::warning file=a%2Cb.sql,line=1,title=NoPrimaryKey::Table 100%25 has no primary key.");
    assertThat(
            Json.read(lint(0, "a,b.sql", sql, "-o", "JSON"), JsonNode.class)
                .findValuesAsText("rule"))
        .containsExactly("NoPrimaryKey", "ZeroDateDefault", "NotInnoDb", "Utf8mb3");
  }

  @Test
  void aMistakeInTheCommandGetsOneSentence() {
    assertThat(run(2)).contains("Exit codes:", "Examples:");
    assertThat(run(2, "stauts")).contains("Did you mean: tablewright status");
    assertThat(run(2, "lint", "absent.yaml")).isEqualTo("error: There is no file absent.yaml.\n");
    assertThat(run(2, "wait", "m", "--timeout", "soon")).contains("not a duration");
    assertThat(run(2, "run")).isEqualTo("error: Give either -f or --sql, or --versions.\n");
    assertThat(run(2, "run", "-f", "examples/2-migration.yaml"))
        .contains("no Keyspace shop", "--host");
    assertThat(run(2, "run", "-f", "examples/3-split.yaml")).contains("has routing");
    assertThat(run(2, "run", "-f", "examples/2-migration.yaml", "--set", "copy.thread=2"))
        .contains("Did you mean threads?");
    assertThat(run(0, "completion")).contains("complete -F", "--allow-unsafe");
    Tablewright.commandLine().getSubcommands().keySet().stream()
        .filter(name -> !Set.of("completion", "schema").contains(name))
        .forEach(
            name ->
                assertThat(run(0, name, "--help")).contains("Examples:\n  tablewright " + name));
  }

  @Test
  void anOptionFileIsReadAsMySqlReadsIt() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("my.cnf"),
            "\uFEFF[mysqld]\r\n"
                + "port=1\r\n"
                + "[Client]\r\n"
                + "user = me # who\r\n"
                + "password=\"a#b\\\\c\\\"\" # quoted\r\n"
                + "ssl_mode='REQUIRED'\r\n"
                + "no-beep\r\n"
                + "[tablewright]\r\n"
                + "user=admin\r\n"
                + "[mysqldump]\r\n"
                + "user=no");
    assertThat(OptionFile.read(file))
        .isEqualTo(Map.of("user", "admin", "password", "a#b\\c\"", "ssl-mode", "REQUIRED"));
  }
}
