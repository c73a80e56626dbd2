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
 * The rows that fence triggers read, one for each value of a tenant or one for a whole move. They
 * have a table of their own, because locking a table also locks those that its triggers read.
 */
public record FenceTable(String database) {
  /** Our connections set this variable, by which their writes pass every fence. */
  public static final String PASS = Connections.FENCE_BYPASS_VARIABLE;

  public static final String TABLE = "_tw_fences";

  private static final Pattern TRIGGER =
      Pattern.compile(TableName.OWN_PREFIX + "(\\p{XDigit}{12})_fence_\\w+");

  /**
   * One row.
   *
   * @param place the index of the tenant's value
   * @param tenant that value, or empty for every row
   */
  public record Post(
      @JsonProperty("work") String work,
      @JsonProperty("place") int place,
      @JsonProperty("tenant") String tenant,
      @JsonProperty("up") boolean up,
      @JsonProperty("message") String message) {
    String key() {
      return "work = %s AND place = %d".formatted(Sql.text(work), place);
    }
  }

  /** The work whose fence the trigger is, if it is one. */
  public static Optional<String> workOf(String trigger) {
    return Optional.of(TRIGGER.matcher(trigger))
        .filter(Matcher::matches)
        .map(name -> name.group(1));
  }

  private String table() {
    return new TableName(database, TABLE).sql();
  }

  /** Adds those rows that are not there yet. */
  public void add(Session ddl, List<Post> posts) {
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
    Set<String> present = read(ddl).stream().map(Post::key).collect(toSet());
    List<Post> lacking = posts.stream().filter(post -> !present.contains(post.key())).toList();
    if (!lacking.isEmpty()) {
      ddl.execute(
          "INSERT INTO "
              + table()
              + " VALUES "
              + Sql.list(
                  lacking,
                  post ->
                      "(%s, %d, %s, %b, %s)"
                          .formatted(
                              Sql.text(post.work()),
                              post.place(),
                              Sql.text(post.tenant()),
                              post.up(),
                              Sql.text(post.message()))));
    }
  }

  public List<Post> read(Session session) {
    return session.queryIfPresent(
        "SELECT work, place, tenant, up, message FROM " + table(),
        row -> new Post(row.text(0), (int) row.number(1), row.text(2), row.flag(3), row.text(4)));
  }

  /** The statement that waits for the open transactions behind these fences, and then sets them. */
  public String setting(List<Post> posts, boolean up) {
    return posts.stream()
        .map(post -> "UPDATE %s SET up = %b WHERE %s".formatted(table(), up, post.key()))
        .collect(joining("; "));
  }

  /** In a transaction, this also keeps the fence from being lifted until that ends. */
  public boolean isUp(Session session, String work, int place) {
    return session
        .first(
            "SELECT up FROM %s WHERE %s FOR SHARE"
                .formatted(table(), new Post(work, place, "", false, "").key()),
            row -> row.flag(0))
        .orElse(false);
  }

  public void remove(Session session, String work) {
    session.execute("DELETE FROM %s WHERE work = %s".formatted(table(), Sql.text(work)));
  }
}
