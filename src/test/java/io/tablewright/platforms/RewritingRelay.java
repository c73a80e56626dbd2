package io.tablewright.platforms;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.function.UnaryOperator;

/**
 * Relays unencrypted connections to a real server, and rewrites their queries. That makes the
 * server answer as a product that cannot be installed here would.
 */
final class RewritingRelay implements AutoCloseable {
  private static final byte COM_QUERY = 3;

  private final ServerSocket listener;
  private final MySqlServer server;
  private final UnaryOperator<String> rewrite;

  RewritingRelay(MySqlServer server, UnaryOperator<String> rewrite) {
    this.server = server;
    this.rewrite = rewrite;
    try {
      listener = new ServerSocket(0, 50, InetAddress.getByName(MySqlServer.HOST));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    inBackground(this::accept, listener);
  }

  /** Makes SHOW GLOBAL VARIABLES give these values, in place of or besides the server's own. */
  static String withVariables(String query, Map<String, String> variables) {
    return query.replaceFirst(
        "SHOW GLOBAL VARIABLES$",
        variables.entrySet().stream()
                .map(
                    each ->
                        "SELECT '%s', '%s' UNION ALL ".formatted(each.getKey(), each.getValue()))
                .collect(joining())
            + "SELECT * FROM performance_schema.global_variables WHERE VARIABLE_NAME NOT IN ('%s')"
                .formatted(String.join("', '", variables.keySet())));
  }

  Endpoint endpoint(TestDatabase database) {
    return new Endpoint(
        MySqlServer.HOST,
        listener.getLocalPort(),
        database.name(),
        database.name(),
        MySqlServer.PASSWORD,
        new Tls(Tls.Mode.DISABLED));
  }

  private void accept() throws IOException {
    while (!listener.isClosed()) {
      Socket client = listener.accept();
      Socket upstream = new Socket(MySqlServer.HOST, server.port());
      client.setTcpNoDelay(true);
      upstream.setTcpNoDelay(true);
      inBackground(() -> upstream.getInputStream().transferTo(client.getOutputStream()), client);
      inBackground(() -> forward(client.getInputStream(), upstream.getOutputStream()), upstream);
    }
  }

  private void forward(InputStream from, OutputStream to) throws IOException {
    for (byte[] header = from.readNBytes(4); header.length == 4; header = from.readNBytes(4)) {
      byte[] payload =
          from.readNBytes(
              ByteBuffer.wrap(header).order(ByteOrder.LITTLE_ENDIAN).getInt() & 0xFFFFFF);
      if (header[3] == 0 && payload.length > 0 && payload[0] == COM_QUERY) {
        payload = rewrite.apply(new String(payload, ISO_8859_1)).getBytes(ISO_8859_1);
      }
      to.write(
          ByteBuffer.allocate(4 + payload.length)
              .order(ByteOrder.LITTLE_ENDIAN)
              .putInt(payload.length | header[3] << 24)
              .put(payload)
              .array());
    }
  }

  private interface Io {
    void run() throws IOException;
  }

  private static void inBackground(Io task, Closeable closedAfterwards) {
    Thread thread =
        new Thread(
            () -> {
              try (closedAfterwards) {
                task.run();
              } catch (IOException _closed) {
                // Either side may close its socket at any time.
              }
            },
            "rewriting-relay");
    thread.setDaemon(true);
    thread.start();
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
