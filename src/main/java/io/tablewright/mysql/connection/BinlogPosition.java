package io.tablewright.mysql.connection;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.function.Function;

/** A file and an offset in a server's binlog. */
public record BinlogPosition(
    @JsonProperty("file") String file, @JsonProperty("offset") long offset) {
  /** The current end of the binlog. */
  public static BinlogPosition head(Session session) {
    return status(session, BinlogPosition::of);
  }

  /** The statement that returns the end of the binlog, in a row that {@link #of} reads. */
  public static String statusStatement(int version) {
    return version >= 80200 ? "SHOW BINARY LOG STATUS" : "SHOW MASTER STATUS";
  }

  public static BinlogPosition of(ResultRow status) {
    return new BinlogPosition(status.text(0), status.number(1));
  }

  /** Whether binlog-do-db and binlog-ignore-db let the database's changes into the binlog. */
  public static boolean isDatabaseLogged(Session session, String database) {
    return status(
        session,
        row ->
            row.text(2).isEmpty()
                ? !List.of(row.text(3).split(",")).contains(database)
                : List.of(row.text(2).split(",")).contains(database));
  }

  /**
   * Whether the server wrote this position's file before the other's. The numbers have no fixed
   * width.
   */
  public boolean isInEarlierFileThan(BinlogPosition other) {
    return file.length() == other.file.length()
        ? file.compareTo(other.file) < 0
        : file.length() < other.file.length();
  }

  /** Whether the server still has this position's file. */
  public boolean isAvailable(Session session) {
    return session
        .query("SHOW BINARY LOGS", row -> row.text(0).equals(file) && row.number(1) >= offset)
        .contains(true);
  }

  private static <T> T status(Session session, Function<ResultRow, T> mapper) {
    return session
        .first(statusStatement(ServerInfo.parseVersion(session.text("SELECT VERSION()"))), mapper)
        .orElseThrow();
  }

  @Override
  public String toString() {
    return file + ":" + offset;
  }
}
