package io.tablewright.transfer.rows;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.Session;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * The connections of one operation, opened as they are needed. A database that is both source and
 * target has one for each role, unless it is locked: then nothing else can reach its tables.
 */
public final class TransferSessions implements AutoCloseable {
  private final Map<OwnedDatabase, LockingSession> locked;
  private final Map<OwnedDatabase, Session> sources = new HashMap<>();
  private final Map<OwnedDatabase, Session> targets = new HashMap<>();

  private final Function<OwnedDatabase, Session> reader;

  private TransferSessions(
      Map<OwnedDatabase, LockingSession> locked, Function<OwnedDatabase, Session> reader) {
    this.locked = locked;
    this.reader = reader;
  }

  public static TransferSessions pooled() {
    return new TransferSessions(Map.of(), OwnedDatabase::session);
  }

  /** Reads each source from its first replica, if it lists one. */
  public static TransferSessions readingReplicas() {
    return new TransferSessions(
        Map.of(),
        source ->
            source.endpoint().replicas().isEmpty() ? source.session() : source.replicaSession());
  }

  public static TransferSessions under(Map<OwnedDatabase, LockingSession> locked) {
    return new TransferSessions(locked, OwnedDatabase::session);
  }

  /** Whether the sources are locked, so that no row can change. */
  public boolean areLocked() {
    return !locked.isEmpty();
  }

  public Session source(OwnedDatabase database) {
    return session(database, sources, reader);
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

  /** Makes the sources' sessions see the rows as they are now, if a lock does not already. */
  public void freezeSources(List<OwnedDatabase> databases) {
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
