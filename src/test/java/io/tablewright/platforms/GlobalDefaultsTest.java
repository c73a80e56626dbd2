package io.tablewright.platforms;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** No global default changes what Tablewright's connections see or write. */
@Tag("server")
class GlobalDefaultsTest {
  private static final List<String> DEFAULTS =
      List.of(
          "sql_select_limit = 0",
          "max_join_size = 1",
          "sql_safe_updates = ON",
          "autocommit = OFF",
          "completion_type = 'RELEASE'",
          "transaction_read_only = ON",
          "transaction_isolation = 'SERIALIZABLE'",
          "sql_buffer_result = ON",
          "sql_notes = OFF",
          "sql_auto_is_null = ON",
          "sql_quote_show_create = OFF",
          "show_create_table_verbosity = ON",
          "old_alter_table = ON",
          "group_concat_max_len = 4",
          "max_sort_length = 4",
          "max_error_count = 0",
          "cte_max_recursion_depth = 0",
          "lc_messages = 'de_DE'",
          "default_storage_engine = 'MyISAM'",
          "default_tmp_storage_engine = 'MEMORY'",
          "div_precision_increment = 0",
          "explicit_defaults_for_timestamp = OFF",
          "unique_checks = OFF",
          "character_set_client = 'latin1'",
          "character_set_results = 'latin1'",
          "init_connect = 'SET NAMES latin1'");
  private static final String TABLES =
      """
      CREATE TABLE keyed (a VARCHAR(20) NOT NULL, at TIMESTAMP NOT NULL, v INT, UNIQUE KEY ua (a));
      INSERT INTO keyed VALUES ('prefix-é', '2020-01-01', 1), ('prefix-😀', '2021-01-01', NULL);
      CREATE TABLE plain (a VARCHAR(20) PRIMARY KEY, v INT) COMMENT 'é😀';
      INSERT INTO plain WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300)
        SELECT CONCAT('prefix-é', i), i FROM n\
      """;
  private static final String CHANGE = "ALTER TABLE plain MODIFY v BIGINT COMMENT 'ü'";

  private static void set(Connection root, Stream<String> settings) {
    settings.forEach(setting -> Jdbc.execute(root, "SET GLOBAL " + setting));
  }

  @Test
  void aMigrationAndAMoveGiveWhatTheyGiveOnAnyServer() throws SQLException {
    try (MySqlServer server = MySqlServer.start(MySqlServer.Version.DEFAULT, "--local-infile=ON");
        Connection root = server.connect()) {
      TestDatabase source = server.createDatabase();
      TestDatabase target = server.createDatabase();
      TestDatabase twin = server.createDatabase();
      source.execute(TABLES);
      twin.execute(TABLES + ";" + CHANGE);
      // MySQL does not run init_connect for an account with this privilege.
      Stream.of(source, target)
          .forEach(each -> server.execute("REVOKE CONNECTION_ADMIN ON *.* FROM " + each.name()));
      set(root, DEFAULTS.stream());
      for (Job job :
          List.of(
              Orders.migration(source.endpoint(), CHANGE),
              Orders.move(source.endpoint(), target.endpoint()))) {
        try (TestRunner run = TestRunner.start(job, TestRunner.NO_HOLD)) {
          Orders.awaitWithoutProblem(run, Phase.Completed);
          assertThat(run.events()).noneMatch(event -> event.kind().isWarning());
        }
      }
      set(root, DEFAULTS.stream().map(setting -> setting.replaceFirst("=.*", "= DEFAULT")));
      for (String query :
          List.of(
              "SHOW CREATE TABLE keyed",
              "SHOW CREATE TABLE plain",
              "SELECT * FROM keyed ORDER BY a",
              "SELECT * FROM plain ORDER BY a")) {
        assertThat(target.query(query)).isEqualTo(twin.query(query));
      }
    }
  }
}
