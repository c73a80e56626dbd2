package io.tablewright.schema.ddl;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The down migrations of other tools are refused, and text that only resembles them is not. */
class DownMigrationsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          -- +goose Up    | -- +goose Down                    | goose
          -- +goose up    | --  +GOOSE down                   | goose
          --+goose Up     | --+goose Down                     | goose
          -- migrate:up   | -- migrate:down transaction:false | dbmate
          -- migrate:up   | DO 1; -- migrate:down             | dbmate
          -- +migrate Up  | -- +migrate Down notransaction    | sql-migrate
          -- // add t     | -- //@UNDO                        | MyBatis
          '# --- !Ups'    | # --- !Downs                      | Play
          -- atlas:txtar  | -- down.sql --                    | Atlas
          -- first        | -- Revert shop:t from mysql       | Sqitch
          -- Up Migration | -- Down Migration                 | Up/Down
          """)
  void refusesADownSectionWithItsLineForAnyLineEnding(String up, String down, String tool) {
    String text = up + "\nCREATE TABLE t (a INT COMMENT 'it''s');\n  " + down + "\nDROP TABLE t;\n";
    for (String saved :
        new String[] {text, "\uFEFF" + text.replace("\n", "\r\n"), text.replace('\n', '\r')}) {
      assertThatThrownBy(() -> DownMigrations.refuseSections("1.sql", saved))
          .hasMessageContainingAll("line 3", "1.sql", "down section", tool);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-- migrate:up\nDO 1;\n-- migrate:down\nDO 2;\n-- migrate:up\nDO 3;\n-- migrate:down\n",
        "DO '\n-- migrate:up\n';\n-- migrate:down\n/*!50001 DROP VIEW v */",
        "DO 'a; -- b'; -- migrate:down\nDROP TABLE t",
        "-- +goose Down\n-- +goose StatementBegin\nDROP TABLE t;\n-- +goose StatementEnd"
      })
  void findsADownSectionAmongOtherComments(String text) {
    assertThatThrownBy(() -> DownMigrations.refuseSections("sql", text))
        .hasMessageContaining("down section");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "CREATE TABLE t (a INT) COMMENT 'x\n-- migrate:down\n'; DROP TABLE u",
        "CREATE TABLE t (a INT) COMMENT \"\\\";\n-- +goose Down\n\"; DROP TABLE u",
        "CREATE TABLE `t; -- migrate:down` (a INT);\nDROP TABLE u",
        "-- migrate:up\nDROP TABLE t;\n-- migrate:down\n-- CREATE TABLE t (a INT);\n;",
        "-- migrate:up\nDO 1;\n-- migrate:down\n-- migrate:up\nDO 2;\n-- migrate:down",
        "-- There is no -- migrate:down here.\nDROP TABLE t",
        "-- This may slow the server\n-- down\nDROP TABLE t"
      })
  void acceptsQuotedCommentsProseAndEmptyDownSections(String text) {
    assertThatCode(() -> DownMigrations.refuseSections("sql", text)).doesNotThrowAnyException();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "db/000001_users.down.sql",
        "1_users.DOWN.mysql",
        "2024-01-01_users/down.sql",
        "db/U1__users.sql",
        "U2_1.5__users.SQL",
        "20240101120000-users-down.sql",
        "001.undo.users.sql",
        "0001.users.rollback.sql"
      })
  void refusesADownMigrationByItsFileName(String path) {
    assertThatThrownBy(() -> DownMigrations.refuseFileName(path))
        .hasMessageStartingWith(path + " is named as");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1_users.up.sql",
        "V1__undo.sql",
        "Users__all.sql",
        "u1__users.sql",
        "scale-down.sql",
        "countdown.sql",
        "a.down.sql/1.sql"
      })
  void acceptsSimilarFileNames(String path) {
    assertThatCode(() -> DownMigrations.refuseFileName(path)).doesNotThrowAnyException();
  }
}
