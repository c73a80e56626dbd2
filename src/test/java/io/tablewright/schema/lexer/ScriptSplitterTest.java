package io.tablewright.schema.lexer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.mysql.sql.SqlMode;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptSplitterTest {
  private static List<String> split(String sql) {
    return ScriptSplitter.split("f.sql", sql, SqlMode.PLAIN, 80400).stream()
        .map(SqlStatement::text)
        .toList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "CREATE PROCEDURE p() BEGIN DO 1; DELETE FROM t; END",
        "CREATE PROCEDURE p() BEGIN END",
        "CREATE PROCEDURE p(begin INT) COMMENT 'a;b' SQL SECURITY INVOKER UPDATE t SET end = begin",
        "CREATE DEFINER = event@'%' PROCEDURE p() a: LOOP b: BEGIN LEAVE a; END b; END LOOP a",
        "CREATE PROCEDURE p() BEGIN DECLARE EXIT HANDLER FOR SQLSTATE VALUE '23000', NOT FOUND"
            + " BEGIN ROLLBACK; END; REPEAT DO 1; UNTIL 1 END REPEAT; WHILE 0 DO DO 1; END WHILE;"
            + " END",
        "CREATE FUNCTION f() RETURNS INT RETURN IF(1, CASE WHEN 1 THEN 2 ELSE 3 END, 4)",
        "CREATE FUNCTION f(x INT) RETURNS VARCHAR(3) BEGIN CASE x WHEN 1 THEN RETURN 1; ELSE BEGIN"
            + " END; END CASE; RETURN 2; END",
        "CREATE TRIGGER t BEFORE INSERT ON t FOR EACH ROW FOLLOWS u IF CASE WHEN NEW.end THEN 1 END"
            + " THEN SET NEW.begin = 1; ELSEIF 1 THEN IF 1 THEN DO 1; END IF; END IF",
        "CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO BEGIN DROP TABLE IF EXISTS t; SELECT REPEAT('a',"
            + " 2); END",
        "/*!50003 CREATE*/ /*!50003 TRIGGER t BEFORE INSERT ON t FOR EACH ROW BEGIN DO 1; END */",
        "BEGIN",
        "ALTER TABLE t COMMENT 'a;b'"
      })
  void aStatementEndsAtTheSamePlaceWithAndWithoutADelimiter(String statement) {
    assertThat(split(statement + "; DO 2;")).containsExactly(statement, "DO 2");
    assertThat(split("DO 2;\n" + statement)).containsExactly("DO 2", statement);
    for (String delimiter : List.of("$$", "//", ";;")) {
      assertThat(
              split(
                  "delimiter %1$s -- from here\n%2$s%1$s\nDELIMITER ;\nDO 2"
                      .formatted(delimiter, statement)))
          .containsExactly(statement, "DO 2");
    }
  }

  @Test
  void aSemicolonStillEndsOtherStatementsUnderAnotherDelimiter() {
    assertThat(split("DELIMITER $$\nDROP TABLE a; DROP TABLE b$$"))
        .containsExactly("DROP TABLE a", "DROP TABLE b");
  }

  @Test
  void followsTheScriptsRuleForBackslashes() {
    assertThat(
            split("SET sql_mode = 'NO_BACKSLASH_ESCAPES'; DO '\\'; SET sql_mode = @old; DO '\\';'"))
        .endsWith("DO '\\'", "SET sql_mode = @old", "DO '\\';'");
  }

  @Test
  void leavesOutEmptyStatementsAndThoseForANewerServer() {
    assertThat(split(";; -- a;\n/*!99999 DO 1 */; # b;")).isEmpty();
  }

  @Test
  void namesABlockWithoutAnEnd() {
    assertThatThrownBy(() -> split("DO 1;\nCREATE PROCEDURE p() BEGIN DO 1;\nDELETE FROM t;"))
        .hasMessageContaining("in f.sql at line 2")
        .hasMessageContaining("has no END");
  }
}
