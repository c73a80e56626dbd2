package io.tablewright.transfer.verify;

import io.tablewright.common.concurrent.Waits;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Database;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.replica.ReplicationChannel;
import io.tablewright.mysql.sql.Sql;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Waits until a comparison's target has applied what its source has committed. It needs no write
 * access to the target. It waits by GTID where both servers have GTIDs, which works through a chain
 * of replicas and in a group, and otherwise by the position in the source's binlog.
 */
public final class ReplicationWait {
  private static final Duration POLL_INTERVAL = Duration.ofMillis(50);

  private final Database source;
  private final Database target;
  private final boolean byGtid;

  private ReplicationWait(Database source, Database target, boolean byGtid) {
    this.source = source;
    this.target = target;
    this.byGtid = byGtid;
  }

  /** Returns a wait for each target that replicates from one of the sources. */
  public static List<ReplicationWait> between(
      List<? extends Database> sources, List<? extends Database> targets) {
    return sources.stream()
        .flatMap(source -> targets.stream().flatMap(target -> of(source, target).stream()))
        .toList();
  }

  private static Optional<ReplicationWait> of(Database source, Database target) {
    String uuid = source.server().uuid();
    if (uuid.equals(target.server().uuid())) {
      return Optional.empty();
    }
    List<ReplicationChannel> channels =
        target.read(session -> ReplicationChannel.read(session, target.server().version()));
    boolean direct = channels.stream().anyMatch(channel -> channel.sourceUuid().equals(uuid));
    boolean byGtid =
        variable(source, "gtid_mode").equals("ON") && variable(target, "gtid_mode").equals("ON");
    String group = variable(source, "group_replication_group_name");
    // A group's transactions carry its name in place of a server's UUID.
    String origin = group.isEmpty() ? uuid : group;
    boolean replicates =
        !channels.isEmpty()
            || (!group.isEmpty() && group.equals(variable(target, "group_replication_group_name")));
    boolean indirect =
        byGtid
            && replicates
            && target
                .read(session -> session.text("SELECT @@global.gtid_executed"))
                .contains(origin.toLowerCase(Locale.ROOT));
    return direct || indirect
        ? Optional.of(new ReplicationWait(source, target, byGtid))
        : Optional.empty();
  }

  /** A global variable, or an empty text if the server has none of that name. */
  private static String variable(Database database, String name) {
    return database
        .read(
            session ->
                session.first("SHOW GLOBAL VARIABLES LIKE '" + name + "'", row -> row.text(1)))
        .orElse("");
  }

  /**
   * Waits until the target has what the source has now.
   *
   * @param whileBehind is called with a message for the user after each {@code interval} of
   *     waiting, and throws to end the wait
   */
  public void await(Duration interval, Consumer<String> whileBehind) {
    Predicate<Session> hasApplied = byGtid ? hasCurrentGtids() : hasCurrentPosition();
    long since = System.nanoTime();
    while (!target.read(hasApplied::test)) {
      if (System.nanoTime() - since > interval.toNanos()) {
        whileBehind.accept(describe());
        since = System.nanoTime();
      }
      Waits.sleep(POLL_INTERVAL);
    }
  }

  /**
   * Leaves out purged GTIDs, which a replica that was loaded from a dump may never have recorded.
   */
  private Predicate<Session> hasCurrentGtids() {
    String gtids =
        source.read(
            session ->
                session.text("SELECT GTID_SUBTRACT(@@global.gtid_executed, @@global.gtid_purged)"));
    return session ->
        session.number("SELECT GTID_SUBSET(%s, @@global.gtid_executed)".formatted(Sql.text(gtids)))
            == 1;
  }

  private Predicate<Session> hasCurrentPosition() {
    BinlogPosition head = source.read(BinlogPosition::head);
    return session ->
        ReplicationChannel.read(session, target.server().version()).stream()
            .anyMatch(
                channel ->
                    channel.sourceUuid().equals(source.server().uuid())
                        && channel.hasApplied(head));
  }

  private String describe() {
    boolean stopped =
        target.read(session -> ReplicationChannel.read(session, target.server().version())).stream()
            .anyMatch(channel -> !channel.running());
    return "Waiting for the replica %s to catch up with %s.%s"
        .formatted(target, source, stopped ? " Its replication is not running." : "");
  }
}
