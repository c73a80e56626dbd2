package io.tablewright.transfer.sync;

import static java.util.stream.Collectors.toSet;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Table;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Finds the target rows that an INSERT conflicts with, on any kind of unique key. An ON DUPLICATE
 * KEY UPDATE clause changes nothing, but appends each conflicting row's key to a user variable.
 *
 * <p>Call {@link #reset}, run the INSERT with {@link #clause}, call {@link #collect}, and roll
 * back.
 */
public record DuplicateKeyProbe(TableName name, Table target, KeyShape key, int maxBytes) {
  public void reset(Session session) {
    session.execute("SET @tw_blockers = ''");
  }

  /** Returns the clause to append to the INSERT. */
  public String clause() {
    String column =
        name.sql()
            + "."
            + target.columns().stream()
                .filter(candidate -> !candidate.isGenerated())
                .findFirst()
                .orElseThrow()
                .sql();
    // A key is much longer as an SQL condition, so the list is capped far below a
    // statement's size.
    return " ON DUPLICATE KEY UPDATE %1$s = IF(LENGTH(@tw_blockers) < %2$d AND (@tw_blockers := CONCAT(@tw_blockers, ';', %3$s)) IS NULL, %1$s, %1$s)"
        .formatted(column, maxBytes / 32, key.qualified(name).selectExpression());
  }

  public Set<Key> collect(Session session) {
    return Stream.of(session.text("SELECT @tw_blockers").split(";", -1))
        .skip(1)
        .map(key::parse)
        .collect(toSet());
  }
}
