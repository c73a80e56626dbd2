package io.tablewright.script.folder;

import static io.tablewright.script.folder.TestFolders.file;
import static io.tablewright.script.folder.TestFolders.files;
import static io.tablewright.script.folder.TestFolders.folder;
import static io.tablewright.script.folder.TestFolders.folderWith;
import static io.tablewright.script.folder.TestFolders.versions;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class VersionFileTest {
  static Stream<Arguments> formats() {
    String sql = "-- año\nCREATE TABLE t (s TEXT);\nINSERT INTO t\nVALUES ('ñ');\n";
    return Stream.of(
        arguments("V1__a.sql", sql),
        arguments("1_a.up.sql", sql),
        arguments("a.sql", sql),
        arguments("1_a.sql", "-- +goose Up\n" + sql + "-- +goose Down\nDROP TABLE t;\n"),
        arguments("1_a.sql", "-- migrate:up\n" + sql + "-- migrate:down\nDROP TABLE t;\n"));
  }

  @ParameterizedTest
  @MethodSource("formats")
  void lineEndsAndByteOrderMarksChangeNothing(String path, String text) {
    VersionFile clean = file(path, text);

    for (Object saved :
        List.of(
            text.replace("\n", "\r\n"),
            text.replace("\n", "\r"),
            text.replace(";\n", ";\r\n"),
            "\uFEFF" + text,
            text.getBytes(UTF_16),
            ("\uFEFF" + text).getBytes(UTF_16LE))) {
      assertThat(file(path, saved))
          .usingRecursiveComparison()
          .ignoringFields("wholeText")
          .isEqualTo(clean);
    }
    assertThat(clean.sql()).contains("VALUES ('ñ');").doesNotContain("DROP");
    assertThat(file(path, text.replace("DROP TABLE t;", "DO 1;\nDO 2;")).digest())
        .isEqualTo(clean.digest());
    assertThat(file(path, text.replace("TEXT", "BLOB")).digest()).isNotEqualTo(clean.digest());
  }

  @ParameterizedTest
  @MethodSource("formats")
  void latin1IsReadOnlyWhereItIsAnnounced(String path, String text) {
    String announced =
        text.replace("CREATE", "/*!40101 SET NAMES latin1 */; CREATE")
            .replace("'ñ'", "'ñ\u0080\u0081'");
    VersionFile file = file(path, announced.getBytes(ISO_8859_1));

    assertThat(file.latin1()).isTrue();
    assertThat(file.sql()).contains("'ñ€\u0081'");
    assertThat(file(path, announced).latin1()).isFalse();
    assertThatThrownBy(() -> file(path, (text + "-- ; SET NAMES latin1;\n").getBytes(ISO_8859_1)))
        .hasMessageContainingAll(path + " is neither UTF-8", "has the byte 0xF1");
  }

  @Test
  void aLineEndInAStringIsWhatTheToolSends() {
    String sql = "-- it's\r\nDO 'a\\'\r\nb'; /* \" */\r\n";

    assertThat(file("V1__a.sql", sql).sql()).isEqualTo("-- it's\nDO 'a\\'\r\nb'; /* \" */\n");
    assertThat(file("1_a.up.sql", sql).sql()).contains("\r\nb");
    assertThat(file("1_a.sql", "-- migrate:up\r\n" + sql + "-- migrate:down").sql())
        .contains("\r\nb");
    assertThat(file("1_a.sql", "-- +goose Up\r\n" + sql).sql()).doesNotContain("\r");
    assertThat(file("a.sql", sql).sql()).doesNotContain("\r");
  }

  @Test
  void twoDashesStartACommentBetweenStatementsButNotInAnExpression() {
    assertThat(file("V1__a.sql", "--it's\nDO 1\n--1;\n---\nDO 2;").sql())
        .isEqualTo("-- it's\nDO 1\n--1;\n-- -\nDO 2;");
  }

  @Test
  void anEmptyFileOrOneOfCommentsIsAVersionInEveryFormat() {
    for (String first : List.of("-- +goose Up\n", "-- migrate:up\n-- migrate:down\n")) {
      VersionFolder folder =
          folder("1_a.sql", first, "2_b.sql", "", "3_c.sql", "/* a\nb */\n# c\n");

      assertThat(versions(folder)).containsExactly("1", "2", "3");
      assertThat(folder.files()).allMatch(file -> file.sql().isBlank());
    }
  }

  @Test
  void gooseStatementsEndAtTheirMarkersAndKeepTheirLines() {
    VersionFile file =
        file(
            "1_a.sql",
            """
            -- +goose no transaction
            -- +goose up
            -- +goose StatementBegin
            CREATE PROCEDURE p() BEGIN DO 1; END -- ends;
            -- +goose StatementEnd
            DO 2
            -- +goose Down
            -- +goose StatementBegin
            DROP PROCEDURE p
            -- +goose StatementEnd
            """);

    assertThat(file.sql())
        .isEqualTo("\n\n\nCREATE PROCEDURE p() BEGIN DO 1; END -- ends;\n;\nDO 2\n;\n\n\n\n");
    assertThat(file.inTransaction()).isFalse();
  }

  @Test
  void gooseReplacesVariablesOnlyUnderEnvsub() {
    String text =
        """
        -- +goose Up
        DO '$A';
        -- +goose ENVSUB ON
        -- $UNSET
        DO '$A ${A} ${B:-x} ${E:-y} ${E-z} ${B-$A} ${A?no} $$A $.a';
        -- +goose ENVSUB OFF
        DO '${B}';
        -- +goose Down
        -- +goose ENVSUB ON
        DO '${B?}';
        """;

    VersionFile file = folderWith(Map.of("A", "$1\\", "E", ""), "1_a.sql", text).files().get(0);

    assertThat(file.sql())
        .contains("DO '$A';", "DO '$1\\ $1\\ x y  $1\\ $1\\ $A $.a';", "DO '${B}';");
    assertThat(folderWith(Map.of("A", "other"), "1_a.sql", text).files().get(0).digest())
        .isEqualTo(file.digest());
  }

  @Test
  void everyUpSectionOfDbmateRuns() {
    VersionFile file =
        file(
            "1_a.sql",
            "-- why\n"
                + "-- migrate:up\n"
                + "DO 1\n"
                + "-- migrate:down\n"
                + "DO 2;\n"
                + "--migrate:up transaction:false\n"
                + "DO 3;\n"
                + "-- migrate:down\n"
                + "DO 4;\n");

    assertThat(file.sql()).isEqualTo("\n\nDO 1\n;\n\n\nDO 3;\n\n\n");
    assertThat(file.inTransaction()).isFalse();
  }

  @Test
  void aPlaceholdersValueCountsAsAnEditOnlyOfARepeatableFile() {
    String sql = "DO '${Name} ${flyway:defaultSchema} ${flyway:user} ${flyway:filename}';";
    List<VersionFile> files =
        folderWith(Map.of("NAME", "$1${x}"), "V1__a.sql", sql, "R__a.sql", sql).files();
    List<VersionFile> others =
        folderWith(Map.of("name", "b"), "V1__a.sql", sql, "R__a.sql", sql).files();

    assertThat(files.get(0).sql()).isEqualTo("DO '$1${x} shop deployer V1__a.sql';");
    assertThat(files.get(0).digest()).isEqualTo(others.get(0).digest());
    assertThat(files.get(0).checksum()).isEqualTo(others.get(0).checksum());
    assertThat(files.get(1).digest()).isNotEqualTo(others.get(1).digest());
    assertThat(files.get(1).checksum()).isNotEqualTo(others.get(1).checksum());
  }

  @Test
  void aFilesSettingsOverrideThoseOfTheFolder() {
    VersionFolder folder =
        folderWith(
            Map.of("x", "1"),
            "flyway.conf",
            "flyway.url=jdbc:mysql://db/shop\nflyway.placeholderReplacement=false\n",
            "V1__a.sql",
            "DO '${x}';",
            "V2__b.sql",
            "DO '${x}ñ';".getBytes(ISO_8859_1),
            "V2__b.sql.conf",
            "encoding = ISO-8859-1\r\nexecuteInTransaction=false\r\nplaceholderReplacement=true",
            "V3__c.sql",
            "DO 3;",
            "V3__c.sql.conf",
            "shouldExecute=false");

    assertThat(folder.files())
        .extracting(VersionFile::sql, VersionFile::inTransaction, VersionFile::latin1)
        .containsExactly(tuple("DO '${x}';", true, false), tuple("DO '1ñ';", false, true));
  }

  @Test
  void aLongStringOrCommentIsRead() {
    String sql = "/*" + "*\n".repeat(200_000) + "*/ DO '" + "a\\'".repeat(200_000) + "';";

    assertThat(file("V1__a.sql", sql).sql().equals(sql)).isTrue();
  }
}
