package io.tablewright.faults;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;

/** One TCP connection through a {@link FaultProxy}. It parses only MySQL's packet framing. */
final class ProxyConnection {
  private static final int COM_QUERY = 3;

  private final FaultProxy network;
  private final Socket client;
  private final Socket server = new Socket();
  private volatile boolean silent;
  private volatile Runnable onReply;

  ProxyConnection(FaultProxy network, Socket client) {
    this.network = network;
    this.client = client;
  }

  void run(InetSocketAddress address) {
    try {
      network.awaitThaw();
      client.setTcpNoDelay(true);
      server.setTcpNoDelay(true);
      server.connect(address);
      FaultProxy.startDaemon(this::relayReplies);
      relayCommands();
    } catch (IOException _ended) {
      end();
    }
  }

  private void relayCommands() throws IOException {
    DataInputStream in = new DataInputStream(new BufferedInputStream(client.getInputStream()));
    int previous = 0;
    while (true) {
      int header = Integer.reverseBytes(in.readInt());
      int length = header & 0xffffff;
      int sequence = header >>> 24;
      byte[] packet = ByteBuffer.allocate(4 + length).putInt(Integer.reverseBytes(header)).array();
      in.readFully(packet, 4, length);
      network.awaitThaw();
      // A command has sequence number zero, but the number also wraps to zero in a long LOAD DATA.
      if (sequence == 0 && previous != 255 && length > 0 && packet[4] == COM_QUERY && !silent) {
        String text = new String(packet, 5, Math.min(length - 1, 1 << 16), UTF_8);
        network.onStatement(text.trim(), action -> onReply = action);
        packet = rewritten(packet);
      }
      previous = sequence;
      network.applyLatency();
      forward(server, packet, packet.length);
    }
  }

  /** Latin-1 keeps every byte, including the binary fields before the statement's text. */
  private byte[] rewritten(byte[] packet) {
    byte[] body =
        network
            .rewritten(new String(packet, 4, packet.length - 4, ISO_8859_1))
            .getBytes(ISO_8859_1);
    return ByteBuffer.allocate(4 + body.length)
        .putInt(Integer.reverseBytes(body.length))
        .put(body)
        .array();
  }

  private void relayReplies() {
    byte[] buffer = new byte[16 * 1024];
    try {
      InputStream in = server.getInputStream();
      for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
        Runnable action = onReply;
        if (action != null) {
          onReply = null;
          action.run();
        }
        forward(client, buffer, length);
      }
      end();
    } catch (IOException _ended) {
      end();
    }
  }

  private void forward(Socket to, byte[] bytes, int length) throws IOException {
    network.awaitThaw();
    if (network.isDown()) {
      throw new EOFException();
    }
    if (!silent) {
      to.getOutputStream().write(bytes, 0, length);
    }
  }

  /** Closes both sockets, but not while frozen or silent: then neither side may notice a close. */
  private void end() {
    network.awaitThaw();
    if (!silent) {
      cut();
    }
  }

  void dropTraffic() {
    silent = true;
  }

  boolean isCut() {
    return client.isClosed();
  }

  void cut() {
    try (client;
        server) {
      onReply = null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
