package io.tablewright.script.tool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.script.folder.VersionFormat;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What needs none of the real tools. {@link RealToolHistoryTest} compares with them. */
@Tag("server")
class ToolHistoryTest {
  @ParameterizedTest
  @EnumSource(names = {"Flyway", "GolangMigrate", "Goose", "Dbmate"})
  void marksAreReadBackAndRollBackWithTheirTransaction(VersionFormat format) {
    try (TestHistory test = new TestHistory(format)) {
      ToolHistory history = test.history();
      assertThat(test.pending()).hasSize(3);
      assertThat(test.database.tables()).isEmpty();

      test.apply(test.folder().files().subList(0, 2));
      assertThat(test.pending()).containsExactly(test.file(2).path());
      List<String> rows = HistoryRows.of(test.database, format);

      test.session.execute("START TRANSACTION");
      history.markStarted(test.session, test.file(2));
      assertThat(test.read().dirty())
          .isEqualTo(
              Optional.of(test.file(2).version())
                  .filter(_version -> history.lockName().isPresent()));
      assertThat(test.pending()).containsExactly(test.file(2).path());
      history.markApplied(test.session, test.file(2), Duration.ZERO);
      assertThat(test.pending()).isEmpty();
      test.session.execute("ROLLBACK");
      assertThat(HistoryRows.of(test.database, format))
          .filteredOn(line -> line.startsWith("["))
          .isEqualTo(rows.stream().filter(line -> line.startsWith("[")).toList());

      for (int i = 0; i < 2; i++) {
        history.markNotApplied(
            test.session, test.file(1).version(), Optional.of(test.file(0).version()));
      }
      assertThat(test.pending()).containsExactly(test.file(1).path(), test.file(2).path());
      history.markNotApplied(test.session, test.file(0).version(), Optional.empty());
      assertThat(test.pending()).hasSize(3);

      history.markBaseline(test.session, test.file(1).version());
      rows = HistoryRows.of(test.database, format);
      history.markBaseline(test.session, test.file(1).version());
      history.markBaseline(test.session, test.file(0).version());
      assertThat(HistoryRows.of(test.database, format)).isEqualTo(rows);
      assertThat(test.pending()).containsExactly(test.file(2).path());
    }
  }

  @Test
  void dbmateAndGolangMigrateRefuseEachOthersTable() {
    try (TestHistory dbmate = new TestHistory(VersionFormat.Dbmate);
        TestHistory migrate = new TestHistory(VersionFormat.GolangMigrate)) {
      dbmate.history().create(dbmate.session);
      migrate.history().create(migrate.session);

      for (List<TestHistory> pair : List.of(List.of(dbmate, migrate), List.of(migrate, dbmate))) {
        ToolHistory wrong =
            ToolHistory.of(pair.get(0).folder(), pair.get(1).database.name(), "").orElseThrow();
        Problem problem =
            catchThrowableOfType(Problem.class, () -> wrong.read(pair.get(1).session));

        assertThat(problem.reason()).isEqualTo(Reason.HistoryConflict);
        assertThat(problem)
            .hasMessageContaining(
                "schema_migrations is not a history table of "
                    + pair.get(0).folder().format().toolName());
      }
      migrate.database.execute("INSERT INTO schema_migrations VALUES (1, 0), (2, 0)");
      assertThatThrownBy(migrate::read).hasMessageContaining("has several rows");
    }
  }

  @Test
  void aVersionThatAnOldGooseRolledBackIsPending() {
    try (TestHistory test = new TestHistory(VersionFormat.Goose)) {
      test.history().create(test.session);
      test.database.execute(
          "INSERT INTO goose_db_version (version_id, is_applied) VALUES (1, 1), (2, 1), (2, 0)");

      assertThat(test.read().applied()).containsOnlyKeys("1");
      assertThat(test.read().applied().get("1").at())
          .isBetween(Instant.now().minusSeconds(600), Instant.now());
      test.history().markApplied(test.session, test.file(1), Duration.ZERO);
      assertThat(test.read().applied()).containsOnlyKeys("1", "2");
    }
  }

  @Test
  void aDbmateFileWithSeveralUpSectionsGetsAWarningOnceItIsRecorded() {
    try (TestHistory test = new TestHistory(VersionFormat.Dbmate)) {
      test.add("11", "DO 1;\n-- migrate:down\n-- migrate:up\nDO 2;");
      test.apply(test.folder().files().subList(0, 3));
      assertThat(test.read().warnings()).isEmpty();

      test.database.execute("INSERT INTO schema_migrations VALUES ('11')");

      assertThat(test.read().warnings())
          .singleElement()
          .asString()
          .startsWith("11_add_a_row.sql has several up sections");
    }
  }

  @Test
  void aRepeatableFileKeepsItsEarlierRunsInATableOfAnyNameAndCharacterSet() {
    try (TestHistory test = new TestHistory(VersionFormat.Flyway)) {
      test.database.execute("ALTER DATABASE CHARACTER SET latin1");
      test.put("R__año.sql", "DO 1;");
      ToolHistory first =
          ToolHistory.of(test.folder(), test.database.name(), "odd`name").orElseThrow();
      first.create(test.session);
      first.markApplied(test.session, test.file(3), Duration.ofMillis(7));
      test.put("R__año.sql", "DO 2;");
      ToolHistory history =
          ToolHistory.of(test.folder(), test.database.name(), "odd`name").orElseThrow();

      history.markStarted(test.session, test.file(3));
      assertThat(history.read(test.session).dirty()).contains("R:año");
      history.markNotApplied(test.session, "R:año", Optional.empty());
      assertThat(history.read(test.session).dirty()).isEmpty();
      assertThat(history.read(test.session).applied().values())
          .singleElement()
          .matches(ToolHistory.Applied::edited)
          .extracting(ToolHistory.Applied::took)
          .isEqualTo(Duration.ofMillis(7));

      history.markApplied(test.session, test.file(3), Duration.ZERO);
      assertThat(history.read(test.session).applied().get("R:año").edited()).isFalse();
      assertThat(test.database.value("SELECT COUNT(*) FROM `odd``name`")).isEqualTo("2");
    }
  }
}
