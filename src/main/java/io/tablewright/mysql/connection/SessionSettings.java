package io.tablewright.mysql.connection;

import io.tablewright.mysql.sql.SqlMode;

/**
 * The session variables that make a connection behave alike whatever the server's global defaults
 * are. Variables that decide what a user's own DDL means, such as {@code
 * explicit_defaults_for_timestamp}, keep the server's value. An existing foreign key to a
 * non-unique index must be possible to create again, so that restriction is off except in a dry
 * run.
 */
final class SessionSettings {
  /** What MySQL 5.7 and MariaDB accept too, so that they can be refused by name. */
  private static final String PORTABLE =
      """
      SET sql_mode = %s, sql_quote_show_create = 1, autocommit = 1, lc_messages = 'en_US', \
      sql_select_limit = 18446744073709551615, max_join_size = 18446744073709551615 \
      /*!50708 , max_execution_time = 0 */\
      """
          .formatted(SqlMode.PLAIN.sql());

  private static final String ALL =
      PORTABLE
          + """
          , %s = 1, character_set_results = binary, completion_type = NO_CHAIN, \
          transaction_isolation = 'READ-COMMITTED', transaction_read_only = 0, time_zone = '+00:00', \
          foreign_key_checks = 0, unique_checks = 1, sql_safe_updates = 0, sql_auto_is_null = 0, \
          sql_buffer_result = 0, sql_notes = 1, old_alter_table = 0, show_create_table_verbosity = 0, \
          information_schema_stats_expiry = 0, max_sort_length = 1024, cte_max_recursion_depth = 1000, \
          range_optimizer_max_mem_size = 0, \
          optimizer_switch = 'use_invisible_indexes=on,derived_merge=on', \
          group_concat_max_len = 1073741824, innodb_lock_wait_timeout = 10, lock_wait_timeout = %d, \
          wait_timeout = 28800, net_write_timeout = 600, net_read_timeout = 600 \
          /*!80030 , show_gipk_in_create_table_and_information_schema = ON */ \
          /*!80400 , restrict_fk_on_non_standard_key = OFF */\
          """
              .formatted(Connections.FENCE_BYPASS_VARIABLE, Connections.LOCK_WAIT_SECONDS);

  /** The id in the handshake cannot be used, because MySQL Router sends one of its own. */
  private static final String IDENTITY =
      "SELECT CONNECTION_ID(), (%s), @@default_storage_engine = 'InnoDB' AND @@default_tmp_storage_engine = 'InnoDB'"
          .formatted(ServerInfo.BOOT_QUERY);

  private record Identity(long connection, String boot, boolean defaultsToInnoDb) {}

  private SessionSettings() {}

  static void applyPortable(Session session) {
    SqlError.showingText(() -> session.execute(PORTABLE));
  }

  /**
   * Like {@link #apply}, for a user's statements. It sets only what cannot change their result. The
   * lock waits are short because the application's writers queue behind a statement that waits.
   */
  static String applyForUser(Session session) {
    return SqlError.showingText(
        () -> {
          session.execute(
              Database.USER_SESSION_SETTINGS
                  + ", lc_messages = 'en_US', completion_type = NO_CHAIN, wait_timeout = 28800");
          Identity identity =
              session
                  .first(IDENTITY, row -> new Identity(row.number(0), row.text(1), row.flag(2)))
                  .orElseThrow();
          session.identify(identity.connection());
          return identity.boot();
        });
  }

  /** Applies all settings, tells the session its id, and returns the {@link ServerInfo#boot}. */
  static String apply(Session session) {
    return SqlError.showingText(
        () -> {
          session.execute(ALL);
          Identity identity =
              session
                  .first(IDENTITY, row -> new Identity(row.number(0), row.text(1), row.flag(2)))
                  .orElseThrow();
          session.identify(identity.connection());
          // Aurora refuses to set these variables even to the value that they have.
          if (!identity.defaultsToInnoDb()) {
            session.execute(
                "SET default_storage_engine = InnoDB, default_tmp_storage_engine = InnoDB");
          }
          return identity.boot();
        });
  }
}
