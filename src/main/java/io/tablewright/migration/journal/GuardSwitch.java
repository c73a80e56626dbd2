package io.tablewright.migration.journal;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import java.time.Instant;
import java.util.Optional;

/**
 * A table whose single row turns a swap's {@link GuardTrigger}s on. Dropping a trigger is DDL,
 * which a backup lock blocks for as long as the backup runs. Deleting a row is not blocked, so
 * writes can resume while the triggers still exist.
 */
public record GuardSwitch(TableName table) {
  /**
   * The row that exists while the guards are on.
   *
   * @param since when the cutover attempt began
   * @param remainingStatements how many statements the swap had left when the guards were turned
   *     on. If recovery counts as many, nothing has moved yet.
   */
  public record On(Instant since, int remainingStatements) {}

  public String create() {
    return "CREATE TABLE %s (since_millis BIGINT PRIMARY KEY, statements INT NOT NULL)"
        .formatted(table.sql());
  }

  /**
   * The guards' test for the row. It is a locking read, because a transaction with an old snapshot
   * would miss the row in a plain read.
   */
  String condition() {
    return "EXISTS (SELECT 1 FROM %s FOR SHARE)".formatted(table.sql());
  }

  public String turnOn(On state) {
    return "INSERT INTO %s VALUES (%d, %d)"
        .formatted(table.sql(), state.since().toEpochMilli(), state.remainingStatements());
  }

  public String turnOff() {
    return "DELETE FROM " + table.sql();
  }

  public Optional<On> read(Session session) {
    return session.first(
        "SELECT since_millis, statements FROM " + table.sql(),
        row -> new On(Instant.ofEpochMilli(row.number(0)), (int) row.number(1)));
  }
}
