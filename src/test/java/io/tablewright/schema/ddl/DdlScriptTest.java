package io.tablewright.schema.ddl;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.SqlMode;
import org.junit.jupiter.api.Test;

/** Parsing and rendering a statement cannot change its meaning. */
class DdlScriptTest {
  @Test
  void quotesADefinerInAnySpelling() {
    assertThat(definer("'app'@'%'")).isEqualTo("`app`@`%`");
    assertThat(definer("`a``b`@``")).isEqualTo("`a``b`@``");
    assertThat(definer("app@10.0.0.1 SQL SECURITY INVOKER")).isEqualTo("`app`@`10.0.0.1`");
    assertThat(definer("app")).isEqualTo("`app`");
    assertThat(definer("current_user()")).isEqualTo("CURRENT_USER");
  }

  @Test
  void aRefusalHasItsStatementsLine() {
    assertThatThrownBy(() -> DdlScript.parse("ALTER TABLE t ADD z INT;\nGRANT SELECT ON *.* TO x"))
        .hasMessageStartingWith("At line 2: A migration cannot run this GRANT")
        .isInstanceOfSatisfying(Problem.class, problem -> assertThat(problem.line()).isEqualTo(2));
  }

  @Test
  void refusesExtraWordsAfterADefiner() {
    assertThatThrownBy(() -> definer("'app'@'%' and more"))
        .isInstanceOf(Problem.class)
        .hasMessageContaining("VIEW should be here");
  }

  @Test
  void twoMinusSignsNeverBecomeAComment() {
    assertThat(read("CREATE VIEW v AS SELECT 1--shop.t.n AS n FROM t").show("shop"))
        .isEqualTo("CREATE VIEW `v` AS SELECT 1- - `t` .n AS n FROM t");
    assertThat(read("CREATE VIEW v AS SELECT 1--/* less */2").show("shop"))
        .isEqualTo("CREATE VIEW `v` AS SELECT 1- - 2");
  }

  @Test
  void turnsAPrintedViewIntoCreateOrReplace() {
    DdlStatement view =
        read("CREATE ALGORITHM=MERGE DEFINER=`a`@`%` SQL SECURITY DEFINER VIEW `v` AS select 1");
    assertThat(view.replaceViewSql("`b$1`@`%`"))
        .isEqualTo(
            "CREATE OR REPLACE ALGORITHM=MERGE DEFINER=`b$1`@`%` SQL SECURITY DEFINER VIEW"
                + " `shop`.`v` AS select 1");
    assertThat(view.replaceViewSql(""))
        .isEqualTo(
            "CREATE OR REPLACE ALGORITHM=MERGE SQL SECURITY DEFINER VIEW `shop`.`v` AS select 1");
  }

  private static String definer(String account) {
    return read("CREATE DEFINER = " + account + " VIEW v AS SELECT 1").definer();
  }

  private static DdlStatement read(String sql) {
    return DdlScript.parse(sql, "shop", ServerInfo.TYPICAL, SqlMode.PLAIN).get(0);
  }
}
