package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** A TCP relay on loopback, with which a test takes a server away or holds back one statement. */
public final class Relay implements AutoCloseable {
  private final ServerSocket listener;
  private final int target;
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private volatile boolean down;
  private volatile Trap trap;

  /** Holds back every matching request until the trap is opened. It cannot match through TLS. */
  public static final class Trap {
    private final Predicate<String> matches;
    private final Duration longest;
    private final CompletableFuture<Void> opened = new CompletableFuture<>();
    private volatile boolean sprung;

    private Trap(Predicate<String> matches, Duration longest) {
      this.matches = matches;
      this.longest = longest;
    }

    public void awaitSprung() {
      Eventually.holds(() -> assertThat(sprung).as("a request was held back").isTrue());
    }

    void open() {
      opened.complete(null);
    }

    private void pass(String request) {
      if (!opened.isDone() && matches.test(request)) {
        sprung = true;
        opened.copy().completeOnTimeout(null, longest.toMillis(), TimeUnit.MILLISECONDS).join();
      }
    }
  }

  public Relay(int target) {
    this.target = target;
    try {
      listener = new ServerSocket(0, 100, InetAddress.getByName(MySqlServer.HOST));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    background(this::accept);
  }

  public int port() {
    return listener.getLocalPort();
  }

  /** Sets a trap in place of the previous one, whose held requests are released. */
  Trap trap(Predicate<String> matches) {
    return delay(matches, Duration.ofHours(1));
  }

  /** Sets a trap that releases each request after the given time. */
  Trap delay(Predicate<String> matches, Duration longest) {
    Trap last = trap;
    Trap next = new Trap(matches, longest);
    trap = next;
    if (last != null) {
      last.open();
    }
    return next;
  }

  /** Delays every request, and so lengthens each round trip by this much. */
  public void addLatency(Duration latency) {
    delay(_request -> !latency.isZero(), latency);
  }

  public Trap trap(String regex) {
    return trap(Pattern.compile(regex, Pattern.DOTALL).asPredicate());
  }

  /** Cuts every connection, drops what was held back, and cuts new ones until {@link #restore}. */
  public void cut() {
    down = true;
    sockets.forEach(this::discard);
    trap(_request -> false);
  }

  void restore() {
    down = false;
  }

  private void accept() {
    while (!listener.isClosed()) {
      try {
        Socket client = listener.accept();
        background(() -> serve(client));
      } catch (IOException _closed) {
        return;
      }
    }
  }

  private void serve(Socket client) {
    Socket server = new Socket();
    sockets.addAll(List.of(client, server));
    try {
      if (!down) {
        server.connect(new InetSocketAddress(MySqlServer.HOST, target));
        background(() -> pump(server, client, false));
        pump(client, server, true);
      }
    } catch (IOException _serverIsDown) {
      discard(client);
    } finally {
      discard(client);
      discard(server);
    }
  }

  private void pump(Socket from, Socket to, boolean requests) {
    byte[] buffer = new byte[64 * 1024];
    try (from;
        to) {
      to.setTcpNoDelay(true);
      for (int length; (length = from.getInputStream().read(buffer)) > 0; ) {
        Trap present = trap;
        if (requests && present != null) {
          present.pass(new String(buffer, 0, length, ISO_8859_1));
        }
        to.getOutputStream().write(buffer, 0, length);
      }
    } catch (IOException _eitherSideIsGone) {
      discard(from);
    }
  }

  private void discard(Socket socket) {
    sockets.remove(socket);
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void background(Runnable task) {
    Thread thread = new Thread(task, "relay");
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() {
    cut();
    try {
      listener.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
