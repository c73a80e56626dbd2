package io.tablewright.transfer.stream.binlog;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.mysql.cj.protocol.SocketConnection;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One replication connection to a server. It starts as an ordinary {@link Session}, so it signs in
 * and encrypts as every other connection does, and no global default reaches it. It then requests
 * the binlog and reads the socket directly.
 */
public final class BinlogConnection {
  private static final Logger LOG = LoggerFactory.getLogger(BinlogConnection.class);
  private static final int READ_TIMEOUT_MILLIS = 15_000;
  private static final byte COM_BINLOG_DUMP = 0x12;

  /**
   * Asks for a heartbeat every two seconds, and accepts checksums whatever binlog_checksum is now,
   * since an older file may have them. MySQL 8.0.26 renamed both variables. The server must also
   * wait while the backlog is full and the stream does not read.
   */
  private static final String SETTINGS =
      """
      SET @master_heartbeat_period = 2000000000, @source_heartbeat_period = 2000000000, \
      @master_binlog_checksum = 'CRC32', @source_binlog_checksum = 'CRC32', net_write_timeout = 86400\
      """;

  private final Endpoint endpoint;
  private final String boot;
  private final BinlogPosition from;
  private volatile @Nullable Session session;
  private volatile boolean closed;

  /** Consumes the events of an open connection until it throws. */
  public interface Reader {
    void read(PacketStream packets) throws IOException;
  }

  /**
   * Prepares the connection. {@code boot} is the {@link ServerInfo#boot} of the server whose binlog
   * the position refers to.
   */
  public BinlogConnection(Endpoint endpoint, String boot, BinlogPosition from) {
    this.endpoint = endpoint;
    this.boot = boot;
    this.from = from;
  }

  /** Connects and passes the packets to the reader. */
  public void run(Reader reader) throws IOException {
    run(_session -> {}, reader);
  }

  /**
   * Like {@link #run(Reader)}. {@code register} must make the connection known to the work's next
   * owner, who kills it: the server does not notice a reader whose pod has vanished for many
   * minutes, and keeps the binlog file open meanwhile.
   */
  public void run(Consumer<Session> register, Reader reader) throws IOException {
    try {
      Session opened = Session.openAdHoc(endpoint);
      session = opened;
      if (closed) {
        throw new IOException("the work was stopped");
      }
      // Another server at the same address may have a file of the same name with other events.
      if (!opened.text(ServerInfo.BOOT_QUERY).equals(boot)) {
        throw new IOException("the server was restarted or replaced");
      }
      register.accept(opened);
      opened.execute(SETTINGS);
      LOG.debug("The binlog is read on connection {}", opened.id());
      SocketConnection socket = opened.socket();
      socket.getMysqlSocket().setSoTimeout(READ_TIMEOUT_MILLIS);
      socket.getMysqlOutput().write(dumpRequest());
      socket.getMysqlOutput().flush();
      reader.read(new PacketStream(socket.getMysqlInput()));
    } catch (SqlError e) {
      throw e.toProblem();
    } finally {
      closeSocket();
    }
  }

  private byte[] dumpRequest() {
    byte[] file = from.file().getBytes(UTF_8);
    int length = 11 + file.length;
    return ByteBuffer.allocate(4 + length)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(length) // The packet's header: three bytes of length, and sequence number 0.
        .put(COM_BINLOG_DUMP)
        .putInt((int) from.offset())
        .putShort((short) 0) // No flags, so the server waits at the end of the binlog.
        // The server disconnects a reader when another connects with the same server id.
        .putInt(ThreadLocalRandom.current().nextInt(1 << 30, Integer.MAX_VALUE))
        .put(file)
        .array();
  }

  /** Closes the socket, which makes {@link #run} throw. Any thread may call this method. */
  public void closeSocket() {
    closed = true;
    Session opened = session;
    if (opened != null) {
      opened.abort();
    }
  }
}
