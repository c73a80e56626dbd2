package io.tablewright.script.folder;

import static io.tablewright.script.folder.TestFolders.files;
import static io.tablewright.script.folder.TestFolders.folder;
import static io.tablewright.script.folder.TestFolders.folderWith;
import static io.tablewright.script.folder.TestFolders.versions;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class VersionFolderTest {
  private static final String GOOSE = "-- +goose Up\nDO 1;\n";
  private static final String DBMATE = "-- migrate:up\nDO 1;\n-- migrate:down\n";

  @Test
  void flywayRunsBaselinesThenVersionsByTheirPartsThenRepeatables() {
    VersionFolder folder =
        folder(
            "V10__c.sql",
            "",
            "2024/V1_10__b.SQL",
            "",
            "V01.2.0__a_b.sql",
            "",
            "V2.sql",
            "",
            "R__b.sql",
            "",
            "R__a_z.sql",
            "",
            "R__Z.sql",
            "",
            "B2__all.sql",
            "",
            "U2__undo.sql",
            "DROP TABLE t;");

    assertThat(folder.format()).isEqualTo(VersionFormat.Flyway);
    assertThat(versions(folder))
        .containsExactly("2", "1.2", "1.10", "2", "10", "R:Z", "R:a z", "R:b");
    assertThat(folder.files().get(0).kind()).isEqualTo(VersionFile.Kind.BASELINE);
    assertThat(folder.files().get(1).description()).isEqualTo("a b");
    assertThat(Stream.of("1_0", "01", "1", "1.0.0").map(folder::canonical)).containsOnly("1");
    assertThat(folder.canonical("0.0")).isEqualTo("0");
    assertThatThrownBy(() -> folder.canonical("v1"))
        .hasMessageContaining("\"v1\" is not a version");
  }

  @Test
  void golangMigrateAndGooseOrderByNumberAndDbmateByName() {
    VersionFolder migrate =
        folder("10_b.up.sql", "", "002_a.up.mysql", "", "002_a.down.sql", "", "embed.go", "");
    VersionFolder goose = folder("10_b.sql", GOOSE, "002_a.sql", GOOSE, "3_a_test.go", "");
    VersionFolder dbmate =
        folder("10_b.sql", DBMATE, "2_a.sql", DBMATE, "1_a.sql", DBMATE, "001_a.sql", DBMATE);

    assertThat(Stream.of(migrate, goose, dbmate).map(VersionFolder::format))
        .containsExactly(VersionFormat.GolangMigrate, VersionFormat.Goose, VersionFormat.Dbmate);
    assertThat(versions(migrate)).containsExactly("2", "10");
    assertThat(versions(goose)).containsExactly("2", "10");
    assertThat(versions(dbmate)).containsExactly("001", "10", "1", "2");
    assertThat(dbmate.compare("10", "1")).isNegative();
    assertThat(
            Stream.of(migrate, goose, dbmate).map(folder -> folder.files().get(0).inTransaction()))
        .containsExactly(false, true, true);
  }

  @Test
  void aPlainFolderRunsInNaturalOrderWithoutItsDownFiles() {
    VersionFolder folder =
        folder(
            "10_c.sql",
            "",
            "2_b.SQL",
            "",
            "2_a.sql",
            "",
            "3/up.sql",
            "",
            "3/down.sql",
            "",
            "4_x_up.sql",
            "",
            "4_x_down.sql",
            "",
            "5_scale_down.sql",
            "",
            "6/up.sql",
            "",
            "7/seed.sql",
            "");

    assertThat(folder.format()).isEqualTo(VersionFormat.Plain);
    assertThat(versions(folder))
        .containsExactly("2_a", "2_b", "3/up", "4_x_up", "5_scale_down", "6/up", "7/seed", "10_c");
    assertThat(Stream.of("7/seed", "7/seed.sql", "seed.sql").map(folder::canonical))
        .containsOnly("7/seed");
    assertThatThrownBy(() -> folder.canonical("up.sql")).hasMessageContaining("Both 3/up and 6/up");
  }

  @Test
  void aNamedFormatIsNotGuessed() {
    VersionSource source =
        VersionSource.of(
            files("V1__a.sql", "DO '${x}';", "seed.sql", ""), VersionFormat.Plain, Map.of());

    assertThat(versions(VersionFolder.read(source, "shop", "deployer")))
        .containsExactly("seed", "V1__a");
  }

  @Test
  void whatIsNoMigrationIsLeftOut() {
    VersionFolder cluttered =
        folder(
            "V1__a.sql",
            "DO 1;",
            "README.md",
            "${x}",
            "logo.png",
            new byte[] {-1, 0},
            ".V2__a.sql",
            "",
            ".git/V2__a.sql",
            "",
            "V1__a.sql~",
            "",
            "#V1__a.sql#",
            "",
            "V1__a.sql.orig",
            "",
            "V1__a.sql.bak",
            "",
            "sub/.V1__a.sql.swp",
            "");

    assertThat(cluttered).isEqualTo(folder("V1__a.sql", "DO 1;"));
    assertThat(versions(folder("1_a.up.sql", "", "1_a.up.sql.bak", "", "2_a.up.sql~", "")))
        .containsExactly("1");
  }

  static Stream<Arguments> wrongFolders() {
    return Stream.of(
        wrong("holds no migration file", "README.md", ""),
        wrong(
            "V1.0__b.sql and V1__a.sql have the same version, 1",
            "V1__a.sql",
            "",
            "V1.0__b.sql",
            ""),
        wrong("same description, a b", "R__a_b.sql", "", "x/R__a b.sql", ""),
        wrong(
            "01_b.up.sql and 1_a.up.sql have the same version",
            "1_a.up.sql",
            "",
            "01_b.up.sql",
            ""),
        wrong(
            "V1__a.sql is written for Flyway, and 2_b.sql is written for goose",
            "V1__a.sql",
            "",
            "2_b.sql",
            GOOSE),
        wrong("V2__b.java is a migration in code", "V1__a.sql", "", "V2__b.java", ""),
        wrong("x/R__b.kt is a migration in code", "V1__a.sql", "", "x/R__b.kt", ""),
        wrong("2_b.go is a migration in code", "1_a.sql", GOOSE, "2_b.go", ""),
        wrong("afterMigrate.sql is a Flyway callback", "V1__a.sql", "", "afterMigrate.sql", ""),
        wrong("Flyway would not run V2_b.sql", "V1__a.sql", "", "V2_b.sql", ""),
        wrong("Flyway would not run v2__b.sql", "V1__a.sql", "", "v2__b.sql", ""),
        wrong("golang-migrate would not run 2_b.sql", "1_a.up.sql", "", "2_b.sql", ""),
        wrong("golang-migrate would not run x/2_b.up.sql", "1_a.up.sql", "", "x/2_b.up.sql", ""),
        wrong("would not run 9223372036854775808_a.up.sql", "9223372036854775808_a.up.sql", ""),
        wrong("goose would not run 0_a.sql", "0_a.sql", GOOSE),
        wrong("goose would not run 1_a.SQL", "1_a.SQL", GOOSE),
        wrong("dbmate would not run x/1_a.sql", "x/1_a.sql", DBMATE),
        wrong(
            "V1__a.sql, line 2: the placeholder ${x} has no value",
            "V1__a.sql",
            "DO 1;\r\n-- ${x}"),
        wrong(
            "V1__a.sql.conf, line 2: the setting mixed is not",
            "V1__a.sql",
            "",
            "V1__a.sql.conf",
            "# c\nmixed=true"),
        wrong(
            "shouldExecute is neither true nor false",
            "V1__a.sql",
            "",
            "V1__a.sql.conf",
            "shouldExecute=${a}==b"),
        wrong(
            "the encoding \"klingon\" is unknown",
            "V1__a.sql",
            "",
            "V1__a.sql.conf",
            "encoding=klingon"));
  }

  static Stream<Arguments> wrongMarkers() {
    return Stream.of(
        wrong(
            "1_a.sql, line 3: goose has no marker \"Dwon\"", "1_a.sql", GOOSE + "-- +goose Dwon\n"),
        wrong(
            "1_a.sql, line 3: a marker must start its line",
            "1_a.sql",
            GOOSE + " -- +goose Down\n"),
        wrong("line 3: this is the file's second Up", "1_a.sql", GOOSE + GOOSE),
        wrong(
            "line 3: this StatementBegin has no StatementEnd",
            "1_a.sql",
            GOOSE + "-- +goose StatementBegin\nDO 2;"),
        wrong(
            "line 3: this StatementEnd has no StatementBegin",
            "1_a.sql",
            GOOSE + "-- +goose StatementEnd"),
        wrong(
            "2_b.sql, line 1: only lines that start with --", "1_a.sql", GOOSE, "2_b.sql", "DO 1;"),
        wrong(
            "line 4: the placeholder PATH has no value",
            "1_a.sql",
            GOOSE + "-- +goose ENVSUB ON\nDO '$PATH';"),
        wrong(
            "line 4: this form of variable",
            "1_a.sql",
            GOOSE + "-- +goose ENVSUB ON\nDO '${A:1:2}';"),
        wrong(
            "line 1: no \"-- migrate:down\" follows",
            "1_a.sql",
            "-- migrate:up\nDO 1;\n-- down\nDROP TABLE t;"),
        wrong(
            "line 2: the next marker must be \"-- migrate:down\"",
            "1_a.sql",
            "-- migrate:up\n-- migrate: down\n"),
        wrong("line 1: only lines that start with --", "1_a.sql", "DO 0;\n" + DBMATE),
        wrong(
            "1_a.sql, line 3: a down section starts here",
            "1_a.sql",
            "-- +migrate Up\nDO 1;\n-- +migrate Down\nDROP TABLE t;"));
  }

  private static Arguments wrong(String message, Object... pathsAndContents) {
    return arguments(message, pathsAndContents);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource({"wrongFolders", "wrongMarkers"})
  void aWrongFolderIsRefusedByName(String message, Object[] pathsAndContents) {
    Problem problem = catchThrowableOfType(Problem.class, () -> folder(pathsAndContents));

    assertThat(problem).hasMessageContaining(message);
    assertThat(problem.reason()).isEqualTo(Reason.InvalidVersions);
    assertThat(problem.severity()).isEqualTo(Problem.Severity.NEEDS_ACTION);
  }

  @Test
  void theLimitsCoverFilesBytesAndReplacedPlaceholders() {
    Map<String, byte[]> many = new HashMap<>();
    IntStream.rangeClosed(0, VersionSource.MAX_FILES)
        .forEach(i -> many.put(i + ".sql", new byte[0]));

    assertThatThrownBy(() -> VersionSource.of(many, VersionFormat.Auto, Map.of()))
        .hasMessageContaining("more than 20000 files");
    assertThatThrownBy(() -> folder("1.sql", new byte[VersionSource.MAX_BYTES + 1]))
        .hasMessageContaining("more than 64 MiB");
    assertThatThrownBy(
            () -> folderWith(Map.of("x", "x".repeat(1 << 20)), "V1__a.sql", "${x}".repeat(10_000)))
        .hasMessageContaining("more than 64 MiB");
  }

  @Test
  void aSourcesDigestIgnoresOnlyLineEnds() {
    VersionSource source =
        VersionSource.of(files("1.sql", "DO 1;\nDO 2;\n"), VersionFormat.Auto, Map.of());

    assertThat(source)
        .isEqualTo(
            VersionSource.of(files("1.sql", "DO 1;\nDO 2;\n"), VersionFormat.Auto, Map.of()));
    assertThat(
            VersionSource.of(files("1.sql", "DO 1;\r\nDO 2;\r\n"), VersionFormat.Auto, Map.of())
                .digest())
        .isEqualTo(source.digest());
    assertThat(
            Stream.of(
                    source,
                    VersionSource.of(
                        files("1.sql", "DO 1;\nDO 3;\n"), VersionFormat.Auto, Map.of()),
                    VersionSource.of(
                        files("2.sql", "DO 1;\nDO 2;\n"), VersionFormat.Auto, Map.of()),
                    new VersionSource(source.base64ByPath(), VersionFormat.Plain, Map.of()),
                    new VersionSource(source.base64ByPath(), VersionFormat.Auto, Map.of("a", "b")))
                .map(VersionSource::digest))
        .doesNotHaveDuplicates();
  }
}
