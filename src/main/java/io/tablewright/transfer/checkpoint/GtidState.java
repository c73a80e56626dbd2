package io.tablewright.transfer.checkpoint;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Digests;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/**
 * The transactions that a server had committed at one moment. After a restart, it shows whether the
 * server still has all of them.
 *
 * <p>A GTID set cannot show that alone. A server that was restored from a snapshot gives the lost
 * numbers to new transactions, so the binlog file must be the same file too.
 *
 * @param position the end of the binlog
 * @param firstEvents a digest of that file's first events, which tells it from a later file of the
 *     same name
 * @param gtids {@code gtid_executed}, without the GTIDs of earlier files, which the digest covers
 * @param durable whether each commit was flushed to disk, in InnoDB and in the binlog
 * @param readAt the server's clock, in seconds since 1970
 */
public record GtidState(
    @JsonProperty("position") BinlogPosition position,
    @JsonProperty("firstEvents") String firstEvents,
    @JsonProperty("gtids") String gtids,
    @JsonProperty("durable") boolean durable,
    @JsonProperty("readAt") long readAt) {
  /** The state of a server without GTIDs. */
  static final GtidState NONE = new GtidState(new BinlogPosition("", 0), "", "", false, 0);

  private static final String IS_DURABLE =
      "@@sync_binlog = 1 AND @@innodb_flush_log_at_trx_commit = 1";

  /** For how long a state says anything about the server's settings, which anyone may change. */
  private static final Duration MAX_AGE_AT_RESTART = Duration.ofMinutes(15);

  /** The most binlog that is listed to learn how the server was stopped. */
  private static final long MAX_LISTED_BYTES = 4L << 30;

  private static final int FIRST_EVENT_OFFSET = 4;

  /** The header of a file and about two transactions. */
  private static final int DIGESTED_EVENTS = 12;

  static boolean hasGtids(Session session) {
    return session.text("SELECT @@gtid_mode").equals("ON");
  }

  static GtidState read(Session session) {
    // The GTIDs are read first, so that each of them is in the binlog before the position.
    String executed = session.text("SELECT @@global.gtid_executed");
    BinlogPosition head = BinlogPosition.head(session);
    List<Event> first = firstEvents(session, head);
    String previous =
        first.stream()
            .filter(event -> event.type().equals("Previous_gtids"))
            .map(Event::info)
            .findFirst()
            .orElse("");
    return session
        .first(
            "SELECT GTID_SUBTRACT(%s, %s), %s, UNIX_TIMESTAMP()"
                .formatted(Sql.text(executed), Sql.text(previous), IS_DURABLE),
            row -> new GtidState(head, digest(first), row.text(0), row.flag(1), row.number(2)))
        .orElseThrow();
  }

  /**
   * {@code info} is kept only where it holds GTIDs or a transaction's number, and so no row values.
   */
  private record Event(long offset, String type, String info) {
    static Event of(ResultRow row) {
      String type = row.text(2);
      return new Event(
          row.number(1),
          type,
          Set.of("Previous_gtids", "Gtid", "Xid").contains(type) ? row.text(5) : "");
    }
  }

  private static List<Event> firstEvents(Session session, BinlogPosition upTo) {
    return session.query(showEvents(upTo.file()) + " LIMIT " + DIGESTED_EVENTS, Event::of).stream()
        .filter(event -> event.offset() < upTo.offset())
        .toList();
  }

  private static String digest(List<Event> events) {
    return Digests.of(events.stream().map(event -> event.offset() + " " + event.info()).toList());
  }

  /** Whether the server has each of these transactions, and the binlog file that holds them. */
  boolean isContainedIn(Session session) {
    return position.isAvailable(session)
        && firstEvents.equals(digest(firstEvents(session, position)))
        && session.number(
                "SELECT GTID_SUBSET(%s, @@global.gtid_executed)".formatted(Sql.text(gtids)))
            == 1;
  }

  /**
   * Whether a crash leaves InnoDB and the binlog with the same commits. Otherwise {@code
   * gtid_executed} may name a transaction that only one of them has.
   */
  boolean isCrashSafe(Session session) {
    String boot = session.text(ServerInfo.BOOT_QUERY);
    long startedAt = Long.parseLong(boot.substring(boot.indexOf('@') + 1));
    return durable
        && startedAt - readAt <= MAX_AGE_AT_RESTART.toSeconds()
        && session.number("SELECT " + IS_DURABLE) == 1;
  }

  /**
   * Whether every stop of the server since this state was a normal shutdown. A binlog file ends
   * with a Stop or a Rotate event unless the server crashed.
   */
  boolean wasShutDownNormally(Session session) {
    List<BinlogPosition> ends =
        session
            .query("SHOW BINARY LOGS", row -> new BinlogPosition(row.text(0), row.number(1)))
            .stream()
            .dropWhile(end -> !end.file().equals(position.file()))
            .toList();
    if (ends.size() < 2) {
      return false;
    }
    List<BinlogPosition> closed = ends.subList(0, ends.size() - 1);
    return closed.stream().mapToLong(BinlogPosition::offset).sum() - position.offset()
            <= MAX_LISTED_BYTES
        && closed.stream()
            .allMatch(end -> Set.of("Stop", "Rotate").contains(lastEventType(session, end.file())));
  }

  private String lastEventType(Session session, String file) {
    String[] type = {""};
    session.stream(
        showEvents(file)
            + " FROM "
            + (file.equals(position.file()) ? position.offset() : FIRST_EVENT_OFFSET),
        row -> type[0] = row.text(2));
    return type[0];
  }

  /** The statement takes no hexadecimal literal. Pooled sessions treat a backslash as an escape. */
  private static String showEvents(String file) {
    return "SHOW BINLOG EVENTS IN '" + file.replace("\\", "\\\\").replace("'", "''") + "'";
  }
}
