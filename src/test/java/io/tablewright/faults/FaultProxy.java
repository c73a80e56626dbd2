package io.tablewright.faults;

import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.Tls;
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
 * Everything between one operator process and its servers: TCP proxies on loopback that see each
 * statement. To the servers, a network that is down is a dead process, and a frozen one is a
 * process under SIGSTOP.
 */
final class FaultProxy implements AutoCloseable {
  /** The two moments at which a statement can be met. After it, its reply has not got through. */
  enum Moment {
    BEFORE,
    AFTER
  }

  private record Trap(Moment moment, Predicate<String> statement, Runnable action) {}

  private final Map<MySqlServer, ServerSocket> listeners = new ConcurrentHashMap<>();
  private final Map<MySqlServer, MySqlServer> replacements = new ConcurrentHashMap<>();
  private final Queue<ProxyConnection> links = new ConcurrentLinkedQueue<>();
  private final List<Trap> traps = new ArrayList<>();
  private volatile Consumer<String> observer = _statement -> {};
  private volatile CompletableFuture<Void> thawed = CompletableFuture.completedFuture(null);
  private volatile boolean down;
  private volatile UnaryOperator<String> rewriter = UnaryOperator.identity();
  private volatile Duration latency = Duration.ZERO;

  /** The database as it is reached through this network, unencrypted so that it can be read. */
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
      spawn(() -> accept(listener, server));
      return listener;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void accept(ServerSocket listener, MySqlServer server) {
    try {
      while (true) {
        ProxyConnection link = new ProxyConnection(this, listener.accept());
        links.removeIf(ProxyConnection::isCut);
        links.add(link);
        int port = replacements.getOrDefault(server, server).port();
        if (down) {
          link.cut();
        } else {
          spawn(() -> link.run(new InetSocketAddress(MySqlServer.HOST, port)));
        }
      }
    } catch (IOException e) {
      if (!listener.isClosed()) {
        throw new UncheckedIOException(e);
      }
    }
  }

  static void spawn(Runnable task) {
    Thread thread = new Thread(task, "proxy");
    thread.setDaemon(true);
    thread.start();
  }

  /** Shows the start of each further statement to the observer, one at a time. */
  void observe(Consumer<String> next) {
    observer = next;
  }

  /**
   * Runs the action once, at the first statement that matches, which waits for it. The predicate
   * sees one statement at a time. The future ends as the action does.
   */
  synchronized CompletableFuture<Void> at(
      Moment moment, Predicate<String> statement, Runnable action) {
    CompletableFuture<Void> sprung = new CompletableFuture<>();
    CompletableFuture<Void> done = sprung.thenRun(action);
    traps.add(new Trap(moment, statement, () -> sprung.complete(null)));
    return done;
  }

  void sending(String statement, Consumer<Runnable> onReply) {
    Optional<Trap> sprung;
    synchronized (this) {
      observer.accept(statement);
      sprung = traps.stream().filter(trap -> trap.statement().test(statement)).findFirst();
      sprung.ifPresent(traps::remove);
    }
    sprung.ifPresent(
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
    links.forEach(ProxyConnection::cut);
  }

  /** Drops all further traffic of the connections that are open now, and tells neither end. */
  void silence() {
    links.forEach(ProxyConnection::silence);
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

  void delay() {
    long end = System.nanoTime() + latency.toNanos();
    for (long left = latency.toNanos(); left > 0; left = end - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
  }

  /** Puts another server behind the address of the first. */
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
