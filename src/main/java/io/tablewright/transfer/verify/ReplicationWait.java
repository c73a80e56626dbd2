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
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Waits until a comparison's target has applied what its source has committed. It needs no write
 * access to the target. It waits by GTID where both servers have GTIDs, which works through a chain
 * of replicas and in a group, and otherwise by the position in the source's binlog.
 */
public final class ReplicationWait {
  private static final Logger LOG = LoggerFactory.getLogger(ReplicationWait.class);
  private static final Duration POLL_INTERVAL = Duration.ofMillis(50);

  /**
   * A target may share GTIDs with the source only because its own source was cloned from it. So a
   * wait through other servers ends once no missing transaction has arrived for this long.
   */
  private static final Duration MAX_WAIT_WITHOUT_PROGRESS = Duration.ofSeconds(30);

  private final Database source;
  private final Database target;
  private final boolean byGtid;

  /** Whether the target is known to replicate from the source: directly, or in one group. */
  private final boolean certain;

  private volatile boolean abandoned;

  private ReplicationWait(Database source, Database target, boolean byGtid, boolean certain) {
    this.certain = certain;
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
    boolean sameGroup =
        !group.isEmpty() && group.equals(variable(target, "group_replication_group_name"));
    boolean indirect =
        byGtid
            && (sameGroup || !channels.isEmpty())
            && target
                .read(session -> session.text("SELECT @@global.gtid_executed"))
                .contains(origin.toLowerCase(Locale.ROOT));
    return direct || indirect
        ? Optional.of(new ReplicationWait(source, target, byGtid, direct || sameGroup))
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
    while (!abandoned && !target.read(hasApplied::test)) {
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
    String query = "SELECT GTID_SUBTRACT(%s, @@global.gtid_executed)".formatted(Sql.text(gtids));
    AtomicReference<String> lastMissing = new AtomicReference<>("");
    AtomicLong lastProgress = new AtomicLong();
    return session -> {
      String missing = session.text(query);
      if (!missing.equals(lastMissing.getAndSet(missing))) {
        lastProgress.set(System.nanoTime());
      } else if (!certain
          && !missing.isEmpty()
          && System.nanoTime() - lastProgress.get() > MAX_WAIT_WITHOUT_PROGRESS.toNanos()) {
        LOG.warn(
            "{} receives no transactions of {}, and is compared without waiting", target, source);
        abandoned = true;
      }
      return missing.isEmpty();
    };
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
