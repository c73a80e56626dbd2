package io.tablewright.transfer.stream.binlog;

import static java.util.Objects.requireNonNull;

import com.github.shyiko.mysql.binlog.BinaryLogClient;
import com.github.shyiko.mysql.binlog.network.SSLMode;
import com.github.shyiko.mysql.binlog.network.protocol.ResultSetRowPacket;
import com.github.shyiko.mysql.binlog.network.protocol.command.QueryCommand;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.ServerInfo;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * One request for a server's binary log. The library signs in and asks for the log; the events are
 * read here, because its own loop holds each one whole, decodes every table and swallows errors.
 */
public final class BinlogConnection extends BinaryLogClient {
  private static final int HEARTBEAT_MILLIS = 2_000;
  private static final int SILENCE_MILLIS = 15_000;
  private static final int WRITE_TIMEOUT_SECONDS = 86_400;
  private static final byte EOF_PACKET = (byte) 0xFE;

  private final String boot;
  private final Socket socket = new Socket();

  /** Reads events until it throws. */
  public interface Reader {
    void read(PacketStream packets) throws IOException;
  }

  /**
   * {@code boot} is the {@link ServerInfo#boot} of the server to whose binlog the position belongs.
   */
  public BinlogConnection(Endpoint endpoint, String boot, BinlogPosition from) {
    super(endpoint.host(), endpoint.port(), endpoint.user(), endpoint.password());
    this.boot = boot;
    // Two readers with one id evict each other.
    setServerId(ThreadLocalRandom.current().nextLong(1L << 30, 1L << 31));
    setBinlogFilename(from.file());
    setBinlogPosition(from.offset());
    setKeepAlive(false);
    setConnectTimeout(SILENCE_MILLIS);
    setHeartbeatInterval(HEARTBEAT_MILLIS);
    // We stop reading while the backlog is full.
    setNetWriteTimeout(WRITE_TIMEOUT_SECONDS);
    setSocketFactory(
        () -> {
          socket.setSoTimeout(SILENCE_MILLIS);
          socket.setTcpNoDelay(true);
          return socket;
        });
    setSSLMode(SSLMode.valueOf(endpoint.tls().demand()));
    setSslSocketFactory(
        plain -> {
          try {
            return endpoint.tls().secure(plain, endpoint.host());
          } catch (IOException e) {
            throw (SocketException) new SocketException(e.getMessage()).initCause(e);
          }
        });
  }

  /**
   * The library calls this after signing in and before it asks for the binlog. Another server at
   * the same address may have a file of the same name, with other events in it.
   */
  @Override
  protected void setupConnection() throws IOException {
    if (!queryValue(ServerInfo.BOOT_QUERY).equals(boot)) {
      throw new IOException("the server was restarted or replaced");
    }
    super.setupConnection();
  }

  /** Runs a query that gives one value. The library's own reader of results is private. */
  private String queryValue(String sql) throws IOException {
    channel.write(new QueryCommand(sql));
    readUntilEof(); // The column definitions.
    List<byte[]> rows = readUntilEof();
    return rows.isEmpty() ? "" : new ResultSetRowPacket(rows.get(0)).getValue(0);
  }

  private List<byte[]> readUntilEof() throws IOException {
    List<byte[]> packets = new ArrayList<>();
    for (byte[] packet = channel.read(); packet[0] != EOF_PACKET; packet = channel.read()) {
      checkError(packet);
      packets.add(packet);
    }
    return packets;
  }

  /** Connects and hands the stream to the reader. It only ever ends by throwing. */
  public void run(Reader reader) throws IOException {
    registerLifecycleListener(
        new AbstractLifecycleListener() {
          @Override
          public void onConnect(BinaryLogClient client) {
            try {
              reader.read(new PacketStream(channel.getInputStream()));
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          }
        });
    try {
      connect();
    } catch (UncheckedIOException e) {
      throw requireNonNull(e.getCause());
    } finally {
      closeSocket();
    }
  }

  /** Ends {@link #run}. Any thread may call this. */
  public void closeSocket() {
    try {
      socket.close();
    } catch (IOException _closed) {
      // It is gone already.
    }
  }
}
