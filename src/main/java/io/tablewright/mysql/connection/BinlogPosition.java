package io.tablewright.mysql.connection;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.function.Function;

/** A place in a server's binary log. */
public record BinlogPosition(
    @JsonProperty("file") String file, @JsonProperty("offset") long offset) {
  /** The end of the log. */
  public static BinlogPosition head(Session session) {
    return status(session, BinlogPosition::of);
  }

  /** The statement that gives the end of the log, in a row that {@link #of} reads. */
  public static String question(int version) {
    return version >= 80200 ? "SHOW BINARY LOG STATUS" : "SHOW MASTER STATUS";
  }

  public static BinlogPosition of(ResultRow status) {
    return new BinlogPosition(status.text(0), status.number(1));
  }

  /** Whether the server's log filters let the database's rows through. */
  static boolean isDatabaseLogged(Session session, String database) {
    return status(
        session,
        row ->
            row.text(2).isEmpty()
                ? !List.of(row.text(3).split(",")).contains(database)
                : List.of(row.text(2).split(",")).contains(database));
  }

  /** Whether the server still has this position's file. */
  public boolean isAvailable(Session session) {
    return session
        .query("SHOW BINARY LOGS", row -> row.text(0).equals(file) && row.number(1) >= offset)
        .contains(true);
  }

  private static <T> T status(Session session, Function<ResultRow, T> mapper) {
    return session
        .first(question(ServerInfo.parseVersion(session.text("SELECT VERSION()"))), mapper)
        .orElseThrow();
  }

  @Override
  public String toString() {
    return file + ":" + offset;
  }
}
