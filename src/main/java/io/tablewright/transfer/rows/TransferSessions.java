package io.tablewright.transfer.rows;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.Session;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * The sessions of one sync or comparison, opened on first use. For use by one thread.
 *
 * <p>A database that is both source and target gets a session for each role. During the drain, both
 * roles use the session that holds the table locks, because any other session would block.
 */
public final class TransferSessions implements AutoCloseable {
  private final Map<OwnedDatabase, LockingSession> locked;
  private final Map<OwnedDatabase, Session> sources = new HashMap<>();
  private final Map<OwnedDatabase, Session> targets = new HashMap<>();

  private final Function<OwnedDatabase, Session> openSource;

  private TransferSessions(
      Map<OwnedDatabase, LockingSession> locked, Function<OwnedDatabase, Session> openSource) {
    this.locked = locked;
    this.openSource = openSource;
  }

  /** Borrows sessions from each database's connection pool. */
  public static TransferSessions pooled() {
    return new TransferSessions(Map.of(), OwnedDatabase::session);
  }

  /** Reads each source from its first listed replica, or from the primary if it lists none. */
  public static TransferSessions readingReplicas() {
    return new TransferSessions(
        Map.of(),
        source ->
            source.endpoint().replicas().isEmpty() ? source.session() : source.replicaSession());
  }

  /**
   * Uses the sessions that hold the table locks, and pooled sessions for other databases. Closing
   * leaves the locking sessions open.
   */
  public static TransferSessions underLocks(Map<OwnedDatabase, LockingSession> locked) {
    return new TransferSessions(locked, OwnedDatabase::session);
  }

  /** Whether the sources are locked, so that no row can change. */
  public boolean areLocked() {
    return !locked.isEmpty();
  }

  public Session source(OwnedDatabase database) {
    return session(database, sources, openSource);
  }

  public Session target(OwnedDatabase database) {
    return session(database, targets, OwnedDatabase::session);
  }

  public List<Session> sources(List<OwnedDatabase> databases) {
    return databases.stream().map(this::source).toList();
  }

  public List<Session> targets(List<OwnedDatabase> databases) {
    return databases.stream().map(this::target).toList();
  }

  /**
   * Starts a consistent snapshot on each source, unless the tables are locked and so cannot change.
   */
  public void snapshotSources(List<OwnedDatabase> databases) {
    if (!areLocked()) {
      sources(databases).forEach(Session::snapshot);
    }
  }

  private Session session(
      OwnedDatabase database,
      Map<OwnedDatabase, Session> borrowed,
      Function<OwnedDatabase, Session> opener) {
    Session held = locked.get(database);
    return held != null ? held : borrowed.computeIfAbsent(database, opener);
  }

  @Override
  public void close() {
    sources.values().forEach(Session::close);
    targets.values().forEach(Session::close);
  }
}
