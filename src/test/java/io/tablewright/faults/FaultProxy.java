package io.tablewright.faults;

import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * The network between one operator process and its MySQL servers: a TCP proxy on loopback for each
 * server, which sees every statement and can inject faults. To the servers, {@link #crash} looks
 * like a dead process, and {@link #freeze} like a process under SIGSTOP.
 */
final class FaultProxy implements AutoCloseable {
  /**
   * When an action runs: before the statement reaches the server, or after the server has run it
   * but before the reply reaches the client.
   */
  enum Moment {
    BEFORE,
    AFTER
  }

  private record Trap(Moment moment, Predicate<String> statement, Runnable action) {}

  private final Map<MySqlServer, ServerSocket> listeners = new ConcurrentHashMap<>();
  private final Map<MySqlServer, MySqlServer> replacements = new ConcurrentHashMap<>();
  private final Queue<ProxyConnection> connections = new ConcurrentLinkedQueue<>();
  private final List<Trap> traps = new ArrayList<>();
  private volatile Consumer<String> observer = _statement -> {};
  private volatile CompletableFuture<Void> thawed = CompletableFuture.completedFuture(null);
  private volatile boolean down;
  private volatile UnaryOperator<String> rewriter = UnaryOperator.identity();
  private volatile Duration latency = Duration.ZERO;

  /** The database's endpoint through this proxy, without TLS so that statements can be read. */
  Endpoint endpoint(TestDatabase database) {
    Endpoint direct = database.endpoint();
    return new Endpoint(
        direct.host(),
        listeners.computeIfAbsent(database.server(), this::listen).getLocalPort(),
        direct.database(),
        direct.user(),
        direct.password(),
        new Tls(Tls.Mode.DISABLED));
  }

  private ServerSocket listen(MySqlServer server) {
    try {
      ServerSocket listener = new ServerSocket(0, 200, InetAddress.getByName(MySqlServer.HOST));
      startDaemon(() -> accept(listener, server));
      return listener;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void accept(ServerSocket listener, MySqlServer server) {
    try {
      while (true) {
        ProxyConnection connection = new ProxyConnection(this, listener.accept());
        connections.removeIf(ProxyConnection::isCut);
        connections.add(connection);
        int port = replacements.getOrDefault(server, server).port();
        if (down) {
          connection.cut();
        } else {
          startDaemon(() -> connection.run(new InetSocketAddress(MySqlServer.HOST, port)));
        }
      }
    } catch (IOException e) {
      if (!listener.isClosed()) {
        throw new UncheckedIOException(e);
      }
    }
  }

  static void startDaemon(Runnable task) {
    Thread thread = new Thread(task, "proxy");
    thread.setDaemon(true);
    thread.start();
  }

  /** Shows the start of each further statement to the observer, one at a time. */
  void observe(Consumer<String> next) {
    observer = next;
  }

  /**
   * Runs the action once, at the first statement that matches. That statement's connection waits
   * for the action. The predicate is never called concurrently. The future completes when the
   * action has finished.
   */
  synchronized CompletableFuture<Void> at(
      Moment moment, Predicate<String> statement, Runnable action) {
    CompletableFuture<Void> triggered = new CompletableFuture<>();
    CompletableFuture<Void> done = triggered.thenRun(action);
    traps.add(new Trap(moment, statement, () -> triggered.complete(null)));
    return done;
  }

  /** Called for each statement. Runs a matching BEFORE action, or passes an AFTER action on. */
  void onStatement(String statement, Consumer<Runnable> onReply) {
    Optional<Trap> triggered;
    synchronized (this) {
      observer.accept(statement);
      triggered = traps.stream().filter(trap -> trap.statement().test(statement)).findFirst();
      triggered.ifPresent(traps::remove);
    }
    triggered.ifPresent(
        trap -> {
          switch (trap.moment()) {
            case BEFORE -> trap.action().run();
            case AFTER -> onReply.accept(trap.action());
          }
        });
  }

  /** Closes every connection, and refuses new ones until {@link #restore}. */
  void crash() {
    down = true;
    cut();
  }

  void restore() {
    down = false;
  }

  boolean isDown() {
    return down;
  }

  /** Closes the connections that are open now. */
  void cut() {
    connections.forEach(ProxyConnection::cut);
  }

  /** Silently drops all further traffic of the open connections, without closing them. */
  void dropTraffic() {
    connections.forEach(ProxyConnection::dropTraffic);
  }

  /** Holds all traffic, to deliver it at {@link #thaw}. */
  void freeze() {
    thawed = new CompletableFuture<>();
  }

  void thaw() {
    thawed.complete(null);
  }

  void awaitThaw() {
    thawed.join();
  }

  /** Lets a test edit each further statement on its way to the server. */
  void rewrite(UnaryOperator<String> next) {
    rewriter = next;
  }

  String rewritten(String statement) {
    return rewriter.apply(statement);
  }

  /** Adds this time to each round trip from now on. */
  void setLatency(Duration roundTrip) {
    latency = roundTrip;
  }

  void applyLatency() {
    long end = System.nanoTime() + latency.toNanos();
    for (long left = latency.toNanos(); left > 0; left = end - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
  }

  /** Sends new connections for the server to the replacement, as a failover would. */
  void replace(MySqlServer server, MySqlServer replacement) {
    replacements.put(server, replacement);
  }

  @Override
  public void close() {
    crash();
    thaw();
    for (ServerSocket listener : listeners.values()) {
      try {
        listener.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
