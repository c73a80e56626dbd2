package io.tablewright.migration.columns;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import java.util.function.Supplier;

/**
 * A time zone and an SQL mode for some statements, after which a session returns to UTC and {@link
 * SqlMode#PLAIN}.
 */
public record SqlSettings(String timeZone, SqlMode mode) {
  /** Runs one statement, and returns the number of rows that it matched. */
  public long execute(Session session, String sql) {
    return call(session, () -> session.execute(sql));
  }

  public <T> T call(Session session, Supplier<T> statements) {
    session.setTimeZoneAndSqlMode(timeZone, mode);
    try {
      return statements.get();
    } finally {
      session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN);
    }
  }
}
