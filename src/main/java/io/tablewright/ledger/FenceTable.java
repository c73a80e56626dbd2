package io.tablewright.ledger;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.connection.Connections;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The table {@code _tw_fences}, whose rows switch fence triggers on and off. It has a row for each
 * value of a tenant, or one row for a whole move. The rows are kept apart from the ledger's other
 * tables, because LOCK TABLES also locks the tables that a locked table's triggers read.
 */
public record FenceTable(String database) {
  /** The user variable that fence triggers test, to let Tablewright's own writes pass. */
  public static final String PASS = Connections.FENCE_BYPASS_VARIABLE;

  public static final String TABLE = "_tw_fences";

  private static final Pattern TRIGGER =
      Pattern.compile(TableName.OWN_PREFIX + "(\\p{XDigit}{12})_fence_\\w+");

  /**
   * One fence.
   *
   * @param place the index of the value among the tenant's values
   * @param tenant the tenant's value, or empty if the fence covers every row
   * @param up whether writes are refused
   * @param message the error that a refused writer gets
   */
  public record FenceRow(
      @JsonProperty("work") String work,
      @JsonProperty("place") int place,
      @JsonProperty("tenant") String tenant,
      @JsonProperty("up") boolean up,
      @JsonProperty("message") String message) {
    String key() {
      return "work = %s AND place = %d".formatted(Sql.text(work), place);
    }
  }

  /** The id of the work that created the trigger, if the name is that of a fence trigger. */
  public static Optional<String> workOf(String trigger) {
    return Optional.of(TRIGGER.matcher(trigger))
        .filter(Matcher::matches)
        .map(name -> name.group(1));
  }

  private String table() {
    return new TableName(database, TABLE).sql();
  }

  /** Creates the table if it is missing, and inserts the fences that it does not have yet. */
  public void add(Session ddl, List<FenceRow> fences) {
    ddl.execute(
        """
        CREATE TABLE IF NOT EXISTS %s (
          work CHAR(12) CHARACTER SET ascii NOT NULL,
          place INT NOT NULL,
          tenant TEXT NOT NULL,
          up BOOL NOT NULL,
          message VARCHAR(128) NOT NULL,
          PRIMARY KEY (work, place)
        ) ENGINE = InnoDB CHARACTER SET utf8mb4 COLLATE utf8mb4_bin\
        """
            .formatted(table()));
    // Even an INSERT that changes nothing would wait for the tenant's open transactions.
    Set<String> present = read(ddl).stream().map(FenceRow::key).collect(toSet());
    List<FenceRow> missing =
        fences.stream().filter(fence -> !present.contains(fence.key())).toList();
    if (!missing.isEmpty()) {
      ddl.execute(
          "INSERT INTO "
              + table()
              + " VALUES "
              + Sql.list(
                  missing,
                  fence ->
                      "(%s, %d, %s, %b, %s)"
                          .formatted(
                              Sql.text(fence.work()),
                              fence.place(),
                              Sql.text(fence.tenant()),
                              fence.up(),
                              Sql.text(fence.message()))));
    }
  }

  public List<FenceRow> read(Session session) {
    return session.queryIfPresent(
        "SELECT work, place, tenant, up, message FROM " + table(),
        row ->
            new FenceRow(row.text(0), (int) row.number(1), row.text(2), row.flag(3), row.text(4)));
  }

  /**
   * The statements that put the fences up or lift them. Each waits for the open transactions that
   * have written through that fence, because the trigger holds a shared lock on its row.
   */
  public String updateStatements(List<FenceRow> fences, boolean up) {
    return fences.stream()
        .map(fence -> "UPDATE %s SET up = %b WHERE %s".formatted(table(), up, fence.key()))
        .collect(joining("; "));
  }

  /**
   * Whether the fence refuses writes. In a transaction, the shared lock keeps the answer true until
   * the transaction ends.
   */
  public boolean isUp(Session session, String work, int place) {
    return session
        .first(
            "SELECT up FROM %s WHERE %s FOR SHARE"
                .formatted(table(), new FenceRow(work, place, "", false, "").key()),
            row -> row.flag(0))
        .orElse(false);
  }

  public void remove(Session session, String work) {
    session.execute("DELETE FROM %s WHERE work = %s".formatted(table(), Sql.text(work)));
  }
}
