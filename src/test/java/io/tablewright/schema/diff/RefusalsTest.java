package io.tablewright.schema.diff;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.diff.declaration.RenameHint;
import io.tablewright.testing.MySqlServer;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A mistake in a declared schema is reported with its file, line and column, and changes nothing.
 */
@Tag("server")
class RefusalsTest {
  private static DiffDatabase database;
  private static List<String> originalSchema;

  @BeforeAll
  static void open() {
    database = new DiffDatabase(MySqlServer.shared(MySqlServer.Version.DEFAULT));
    database.create("CREATE TABLE kept (id INT PRIMARY KEY, note TEXT)");
    originalSchema = DiffDatabase.describe(database.test);
  }

  @AfterAll
  static void close() {
    database.close();
  }

  @AfterEach
  void assertSchemaAndSessionUnchanged() {
    assertThat(DiffDatabase.describe(database.test)).isEqualTo(originalSchema);
    assertThat(database.test.query("SHOW DATABASES LIKE '" + database.scratch() + "'")).isEmpty();
    assertThat(
            database.session.text(
                "SELECT CONCAT_WS(' ', DATABASE(), @@time_zone, @@foreign_key_checks, @@sql_mode)"))
        .isEqualTo(database.test.name() + " +00:00 0 NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          INSERT INTO kept VALUES (1, '')                 | UnsupportedStatement | 1  | begins with INSERT INTO
          ALTER TABLE kept DROP note                      | UnsupportedStatement | 1  | begins with ALTER TABLE
          DROP TABLE kept                                 | UnsupportedStatement | 1  | begins with DROP TABLE
          CREATE TEMPORARY TABLE t (a INT)                | UnsupportedStatement | 1  | begins with CREATE TEMPORARY
          CREATE TABLE t AS SELECT 1                      | UnsupportedStatement | 19 | fills a table
          CREATE TABLE t (a INT) VALUES ROW(1)            | UnsupportedStatement | 24 | fills a table
          CREATE TABLE other.t (a INT)                    | UnsupportedStatement | 14 | names database other
          CREATE VIEW v AS SELECT * FROM other.t          | UnsupportedStatement | 32 | names database other
          CREATE TABLE _tw_t (a INT)                      | UnsupportedStatement | 14 | Tablewright's own
          CREATE TABLE fine (a INT)                       | InvalidSql           | 1  | twice, first in a.sql at line 1
          CREATE TABLE t (a INT, b INTT, c INT)           | InvalidSql           | 26 | does not expect 'INTT
          CREATE TABLE t (a INT; DROP TABLE IF EXISTS kept| InvalidSql           | 19 | ends too soon
          CREATE TABLE t (a INT COMMENT 'open)            | InvalidSql           | 31 | never closed
          CREATE TABLE t (a INT PRIMARY KEY, a INT)       | InvalidSql           | 1  | Duplicate column name
          CREATE TABLE t (a DATE DEFAULT '0000-00-00')    | InvalidSql           | 1  | Invalid default value
          CREATE INDEX i ON kept (id)                     | InvalidSql           | 1  | kept, which is not declared
          CREATE VIEW v AS SELECT nothing FROM fine       | InvalidSql           | 1  | Unknown column
          CREATE TABLE t (a INT, FOREIGN KEY (a) REFERENCES p (a)) | InvalidSql  | 1  | refers to p (a)
          """)
  void reportsAMistakeWithItsFileLineAndColumn(
      String statement, Reason reason, int column, String words) {
    Map<String, String> files =
        Map.of("a.sql", "CREATE TABLE fine (a INT)", "b.sql", "-- second\n" + statement);
    assertThatThrownBy(() -> database.difference(new Declaration(files, List.of(), true)))
        .isInstanceOfSatisfying(
            Problem.class, problem -> assertThat(problem.reason()).isEqualTo(reason))
        .hasMessageContainingAll("b.sql at line 2, column " + column + ":", words);
  }

  @Test
  void refusesAConstraintNameThatTwoTablesUse() {
    String table = "CREATE TABLE %s (id INT PRIMARY KEY, CONSTRAINT positive CHECK (id > 0));";
    assertThatThrownBy(() -> database.difference(table.formatted("a") + table.formatted("b")))
        .hasMessageContaining("Both a and b have a check positive");
  }

  @Test
  void refusesAnEmptyDeclaration() {
    assertThatThrownBy(() -> database.prune("-- nothing\nSET NAMES utf8mb4;"))
        .hasMessageContaining("declares no table");
  }

  @Test
  void statementsThatNameTheLiveDatabaseDoNotChangeIt() {
    database
        .test
        .server()
        .execute(
            "CREATE DATABASE " + database.scratch(),
            "CREATE TABLE " + database.scratch() + ".t (old INT)");
    String schema =
        """
        USE %1$s; DROP DATABASE IF EXISTS %1$s; DROP TABLE IF EXISTS %1$s.kept;
        DELIMITER $$
        CREATE PROCEDURE p() BEGIN DROP TABLE kept; END$$
        DELIMITER ;
        CREATE TABLE %1$s.t (a INT); CREATE INDEX i ON %1$s.t (a);
        CREATE OR REPLACE VIEW %1$s.v AS SELECT %1$s.t.a FROM %1$s.t
        """;
    assertThat(database.difference(schema.formatted(database.test.name())).statements())
        .hasSize(2)
        .endsWith("CREATE OR REPLACE VIEW `v` AS select `t`.`a` AS `a` from `t`");
  }

  @Test
  void refusesARenameHintThatMatchesNeitherSchema() {
    String schema =
        "CREATE TABLE kept (id INT PRIMARY KEY, remark TEXT); CREATE TABLE fresh (a INT)";
    Map.of(
            new RenameHint("kept", "nose", "remark"), "neither a column nose nor a column remark",
            new RenameHint("kept", "note", "remarc"), "no column remarc is declared",
            new RenameHint("kept", "note", "id"), "both note and id exist",
            new RenameHint("kep", "note", "remark"), "no table kep is declared",
            new RenameHint("gone", null, "lost"), "neither a table gone nor a table lost")
        .forEach(
            (hint, words) ->
                assertThatThrownBy(() -> database.difference(schema, hint))
                    .hasMessageContainingAll(hint.toString(), words));
  }
}
