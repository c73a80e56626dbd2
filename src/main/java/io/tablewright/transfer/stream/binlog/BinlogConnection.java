package io.tablewright.transfer.stream.binlog;

import static java.util.Objects.requireNonNull;

import com.github.shyiko.mysql.binlog.BinaryLogClient;
import com.github.shyiko.mysql.binlog.network.SSLMode;
import com.github.shyiko.mysql.binlog.network.protocol.ResultSetRowPacket;
import com.github.shyiko.mysql.binlog.network.protocol.command.QueryCommand;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.endpoint.Endpoint;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/**
 * One replication connection to a server. The binlog connector library signs in and requests the
 * binlog. {@link EventReader} then takes over the socket, because the library's own loop buffers
 * each event whole, decodes every table and continues after errors.
 */
public final class BinlogConnection extends BinaryLogClient {
  private static final int HEARTBEAT_MILLIS = 2_000;
  private static final int READ_TIMEOUT_MILLIS = 15_000;
  private static final int WRITE_TIMEOUT_SECONDS = 86_400;
  private static final byte EOF_PACKET = (byte) 0xFE;

  private final String boot;
  private final Socket socket = new Socket();

  /** Consumes the events of an open connection until it throws. */
  public interface Reader {
    void read(PacketStream packets) throws IOException;
  }

  /**
   * Prepares the connection. {@code boot} is the {@link ServerInfo#boot} of the server whose binlog
   * the position refers to.
   */
  public BinlogConnection(Endpoint endpoint, String boot, BinlogPosition from) {
    super(endpoint.host(), endpoint.port(), endpoint.user(), endpoint.password());
    this.boot = boot;
    // The server disconnects a reader when another connects with the same server id.
    setServerId(ThreadLocalRandom.current().nextLong(1L << 30, 1L << 31));
    setBinlogFilename(from.file());
    setBinlogPosition(from.offset());
    setKeepAlive(false);
    setConnectTimeout(READ_TIMEOUT_MILLIS);
    setHeartbeatInterval(HEARTBEAT_MILLIS);
    // The stream stops reading while the backlog is full, and the server must wait for it.
    setNetWriteTimeout(WRITE_TIMEOUT_SECONDS);
    setSocketFactory(
        () -> {
          socket.setSoTimeout(READ_TIMEOUT_MILLIS);
          socket.setTcpNoDelay(true);
          return socket;
        });
    setSSLMode(SSLMode.valueOf(endpoint.tls().libraryMode()));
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
   * Checks the server's identity after signing in and before the binlog is requested. Another
   * server at the same address may have a binlog file of the same name with other events in it.
   */
  @Override
  protected void setupConnection() throws IOException {
    if (!queryValue(ServerInfo.BOOT_QUERY).equals(boot)) {
      throw new IOException("the server was restarted or replaced");
    }
    super.setupConnection();
  }

  /** Runs a query that returns one value. The library's own result reader is private. */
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

  /** Connects and passes the packets to the reader. Never returns normally. */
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

  /** Closes the socket, which makes {@link #run} throw. Any thread may call this method. */
  public void closeSocket() {
    try {
      socket.close();
    } catch (IOException _closed) {
      // The socket is unusable either way.
    }
  }
}
