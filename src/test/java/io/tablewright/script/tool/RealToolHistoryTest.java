package io.tablewright.script.tool;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Compares the readers of folders and of history tables with the four tools' real programs. */
@Tag("slow")
class RealToolHistoryTest {
  @TempDir Path temporary;

  @ParameterizedTest
  @EnumSource
  void theOrderTheSqlAndTheRowsAreTheToolsOwn(RealTool tool) throws IOException {
    try (TestHistory theirs = new TestHistory(tool.format());
        TestHistory ours = new TestHistory(tool.format())) {
      addUnusualFiles(tool, theirs);
      ours.files.putAll(theirs.files);

      migrate(tool, theirs).succeeds();
      ours.apply(ours.folder().files());

      assertThat(ours.ran()).isEqualTo(theirs.ran()).hasSizeGreaterThan(5);
      List<String> rows = HistoryRows.of(theirs.database, tool.format());
      assertThat(HistoryRows.of(ours.database, tool.format())).isEqualTo(rows);
      assertThat(theirs.pending()).isEmpty();
      assertThat(theirs.read().applied().values()).noneMatch(ToolHistory.Applied::edited);

      migrate(tool, ours).succeeds();
      assertThat(ours.ran()).isEqualTo(theirs.ran());
      assertThat(HistoryRows.of(ours.database, tool.format())).isEqualTo(rows);
    }
  }

  private static void addUnusualFiles(RealTool tool, TestHistory test) {
    test.add("3", insert("three"));
    test.add("30", insert("a line\r\nend").replace(";", ";\r\n"));
    test.add("0400", insert("año €"));
    if (tool == RealTool.FLYWAY) {
      test.put(
          "sub/V3_10__later.SQL", "\uFEFF-- comment\n\n" + insert("${WHO} ${flyway:filename}"));
      test.put("V3.2.0__" + "long_".repeat(45) + ".sql", insert("3.2"));
      test.put("V4.sql", insert("4"));
      test.files.put("V5__latin1.sql", insert("año").getBytes(ISO_8859_1));
      test.put("V5__latin1.sql.conf", "encoding=ISO-8859-1");
      test.put("V6__literal.sql", insert("${who}"));
      test.put("V6__literal.sql.conf", "placeholderReplacement=false");
      Stream.of("b", "a_z", "aa", "Z")
          .forEach(name -> test.put("R__" + name + ".sql", insert(name + " ${who}")));
    }
    if (tool == RealTool.GOOSE) {
      test.add("4", "--comment\n" + insert("4"));
      test.add(
          "5",
          "-- +goose ENVSUB ON\n"
              + insert(
                  "$who ${who} ${NONE:-a} ${NONE-$who} ${who?b} $$who \\$who $.a $1 \\\\$who $")
              + "\n-- +goose ENVSUB OFF\n"
              + insert("$who"));
    }
  }

  @ParameterizedTest
  @EnumSource
  void theToolRunsOnlyWhatComesAfterABaselineOrWasTakenBack(RealTool tool) throws IOException {
    try (TestHistory test = new TestHistory(tool.format())) {
      test.add("20", insert("20"));
      ToolHistory history = test.history();
      test.apply(test.folder().files().subList(0, 1));
      history.markBaseline(test.session, test.file(2).version());

      migrate(tool, test).succeeds();
      assertThat(test.ran()).containsExactly("01", "20");

      history.markNotApplied(test.session, "20", Optional.of("10"));
      migrate(tool, test).succeeds();
      assertThat(test.ran()).containsExactly("01", "20", "20");
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"FLYWAY", "GOLANG_MIGRATE"})
  void aStartedVersionStopsTheToolAndItsOwnFailureIsRead(RealTool tool) throws IOException {
    try (TestHistory test = new TestHistory(tool.format())) {
      test.add("20", "DROP TABLE missing;");
      test.apply(test.folder().files().subList(0, 1));
      test.history().markStarted(test.session, test.file(1));

      assertThat(migrate(tool, test).run().exits(1).err())
          .containsAnyOf("Detected failed migration to version 02", "Dirty database version 2");
      assertThat(test.ran()).containsExactly("01");

      test.history().markNotApplied(test.session, "2", Optional.of("1"));
      migrate(tool, test).run().exits(1);
      assertThat(test.ran()).containsExactly("01", "02", "10");
      assertThat(test.read().dirty()).contains("20");
      assertThat(test.pending()).containsExactly(test.file(3).path());

      test.history().markBaseline(test.session, "20");
      migrate(tool, test).succeeds();
      assertThat(test.read().dirty()).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"FLYWAY", "GOLANG_MIGRATE"})
  void theToolWaitsForTheLock(RealTool tool) throws IOException {
    try (TestHistory test = new TestHistory(tool.format())) {
      test.apply(test.folder().files().subList(0, 1));
      String lock = Sql.text(test.history().lockName().orElseThrow());
      assertThat(test.session.number("SELECT GET_LOCK(%s, 0)".formatted(lock))).isOne();

      try (Tool.Running running = migrate(tool, test).start()) {
        await()
            .atMost(Duration.ofMinutes(2))
            .until(
                () ->
                    !test.database
                        .query(
                            "SELECT 1 FROM information_schema.PROCESSLIST WHERE USER = DATABASE()"
                                + " AND STATE = 'User lock'")
                        .isEmpty());
        assertThat(test.ran()).containsExactly("01");
        test.session.execute("DO RELEASE_LOCK(%s)".formatted(lock));
        running.end().exits(0);
      }
      assertThat(test.ran()).containsExactly("01", "02", "10");
    }
  }

  @Test
  void flywaysBaselineFileEditsAndDeletedRowsAreRead() throws IOException {
    try (TestHistory theirs = new TestHistory(VersionFormat.Flyway);
        TestHistory ours = new TestHistory(VersionFormat.Flyway)) {
      theirs.put("B2__all.sql", theirs.file(0).sql());
      theirs.put("R__view.sql", "DO 1;");
      theirs.add("20", insert("20"));
      ours.files.putAll(theirs.files);
      migrate(RealTool.FLYWAY, theirs).succeeds();
      ours.apply(Stream.of(0, 3, 4, 5).map(ours::file).toList());

      assertThat(HistoryRows.of(ours.database, VersionFormat.Flyway))
          .isEqualTo(HistoryRows.of(theirs.database, VersionFormat.Flyway));
      assertThat(theirs.read().baseline()).contains("2");

      theirs.files.remove("V10__add_a_row.sql");
      RealTool.FLYWAY.run(theirs.database, write(theirs), "repair").succeeds();
      theirs.add("20", insert("twenty"));
      theirs.put("R__view.sql", "DO 2;");

      assertThat(
              theirs.database.value(
                  "SELECT version FROM flyway_schema_history WHERE type = 'DELETE'"))
          .isEqualTo("10");
      assertThat(theirs.read().applied().values())
          .extracting(applied -> applied.version() + " " + applied.edited())
          .containsExactly("2 false", "20 true", "R:view true");
    }
  }

  @Test
  void flywaysOwnBaselineAndSchemaRowsAreRead() throws IOException {
    try (TestHistory theirs = new TestHistory(VersionFormat.Flyway);
        TestHistory ours = new TestHistory(VersionFormat.Flyway)) {
      RealTool.FLYWAY
          .run(theirs.database, write(theirs), "baselineVersion=2", "baseline")
          .succeeds();
      ours.history().create(ours.session);
      ours.history().markBaseline(ours.session, "2");

      assertThat(HistoryRows.of(ours.database, VersionFormat.Flyway))
          .isEqualTo(HistoryRows.of(theirs.database, VersionFormat.Flyway));
      assertThat(theirs.pending()).containsExactly("V10__add_a_row.sql");

      // Flyway writes a row of type SCHEMA for a database that it has created.
      String name = ours.database.name();
      ours.database.server().execute("DROP DATABASE " + name);
      RealTool.FLYWAY
          .run(
              ours.database,
              write(ours),
              "url=jdbc:mysql://%s:%d".formatted(MySqlServer.HOST, ours.database.server().port()),
              "schemas=" + name,
              "migrate")
          .succeeds();

      assertThat(
              ours.database.value("SELECT type FROM flyway_schema_history ORDER BY installed_rank"))
          .isEqualTo("SCHEMA");
      assertThat(ours.read().applied()).containsOnlyKeys("1", "2", "10");
    }
  }

  private static String insert(String what) {
    return "INSERT INTO ran (what) VALUES ('%s');".formatted(what);
  }

  private Tool migrate(RealTool tool, TestHistory test) throws IOException {
    return tool.migrate(test.database, write(test), Map.of("who", "us"));
  }

  private Path write(TestHistory test) throws IOException {
    Path folder = Files.createTempDirectory(temporary, "versions");
    for (Map.Entry<String, byte[]> file : test.files.entrySet()) {
      Path path = folder.resolve(file.getKey());
      Files.createDirectories(path.getParent());
      Files.write(path, file.getValue());
    }
    return folder;
  }
}
