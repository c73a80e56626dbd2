package io.tablewright.script.statement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ServerInfo;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptTest {
  private static Script script(String sql, boolean wrapped) {
    return new Script("V1.sql", sql, wrapped, new StatementRules("shop", ServerInfo.TYPICAL));
  }

  private static List<String> parts(String sql, boolean wrapped) {
    return script(sql, wrapped).partsFrom(0).stream()
        .filter(part -> part.kind().hasEffect())
        .map(part -> part.kind() + " " + part.statements().size())
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "SET sql_log_bin = 0 | SET sql_log_bin",
        "SET @a = 1, @@SESSION.SQL_LOG_BIN = 0 | SET sql_log_bin",
        "SET GLOBAL max_connections = 1 | SET GLOBAL",
        "SET @@persist.max_connections = 1 | SET PERSIST",
        "SET PASSWORD = 'x' | SET password",
        "SET binlog_format = STATEMENT | SET binlog_format",
        "SET @_tw_pass = 1 | Tablewright's own",
        "DELETE FROM _tw_work | Tablewright's own",
        "USE other | database other",
        "INSERT INTO other.t VALUES (1) | database other",
        "UPDATE t JOIN (u, other.v) SET v.a = 1 | database other",
        "DELETE FROM x USING t, other.u x | database other",
        "DROP PROCEDURE other.p | database other",
        "DROP TRIGGER other.p | database other",
        "CALL mysql.rds_stop_replication | database mysql",
        "ALTER DATABASE other CHARSET latin1 | database other",
        "ALTER DATABASE READ ONLY = 1 | READ ONLY",
        "CREATE TABLE other.t SELECT 1 | database other",
        "ANALYZE TABLE t, other.t | database other",
        "SELECT 1 INTO OUTFILE 'x' | writes a file",
        "SET @n = ROW_COUNT() | ROW_COUNT()",
        "GRANT ALL ON *.* TO x | GRANT",
        "LOAD DATA INFILE 'x' INTO TABLE t | LOAD",
        "ROLLBACK | ROLLBACK",
        "CREATE TEMPORARY TABLE t (a INT) | CREATE TEMPORARY"
      })
  void refusesAStatementByNameAndLine(String statement, String cause) {
    assertThatThrownBy(() -> script("DO 1;\n" + statement, false))
        .isInstanceOfSatisfying(
            Problem.class,
            problem -> assertThat(problem.reason()).isEqualTo(Reason.UnsupportedStatement))
        .hasMessageContaining("line 2 of V1.sql")
        .hasMessageContaining(cause);
  }

  @Test
  void groupsTableChangesAndTransactions() {
    String sql =
        "CREATE TABLE a (i INT); COMMIT; DROP TRIGGER x; DELETE FROM a; DELETE FROM a; BEGIN;"
            + " DELETE FROM a; SET @a = 1; DELETE FROM a; COMMIT; DELETE FROM a; DROP TABLE a; SET"
            + " @a = 2; DROP TABLE b";
    assertThat(parts(sql, false))
        .containsExactly(
            "TABLE_CHANGE 2",
            "DATA 1",
            "DATA 1",
            "DATA 3",
            "DATA 1",
            "TABLE_CHANGE 1",
            "TABLE_CHANGE 1");
    assertThat(parts(sql, true))
        .containsExactly(
            "TABLE_CHANGE 2", "DATA 2", "DATA 3", "DATA 1", "TABLE_CHANGE 1", "TABLE_CHANGE 1");
  }

  @Test
  void aLockingReadStartsItsTransactionAndAChangeOfAutocommitEndsOne() {
    assertThat(
            parts(
                "BEGIN; SELECT n INTO @n FROM t FOR UPDATE; UPDATE t SET n = @n + 1; COMMIT",
                false))
        .containsExactly("DATA 2");
    assertThat(parts("DELETE FROM a; SET autocommit = 0; DELETE FROM b; DELETE FROM c", true))
        .containsExactly("DATA 1", "DATA 2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ALTER TABLE t ADD a INT; DROP TABLE u",
        "ALTER TABLE t DISABLE KEYS",
        "ALTER TABLE t COMMENT 'a\\'; ALTER TABLE t COMMENT '; SET x'",
        "ALTR TABLE t",
        "ALTER TABLE 't"
      })
  void whatAnEarlierReleaseRanOrRefusedAsDdlIsNoScript(String sql) {
    assertThat(Script.isScript(sql)).isFalse();
    assertThat(Script.isScript("SET NAMES utf8mb4; " + sql)).isEqualTo(!sql.endsWith("'t"));
  }
}
