package io.tablewright.transfer.stream;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.stream.binlog.BinlogConnection;
import io.tablewright.transfer.stream.binlog.EventReader;
import io.tablewright.transfer.stream.binlog.MarkerWatch;
import io.tablewright.transfer.stream.binlog.PacketStream;
import io.tablewright.transfer.stream.binlog.StatementClassifier;
import io.tablewright.transfer.watch.TableWatch;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads one source's binlog into the shared {@link ChangeBacklog}, and measures its delay by the
 * time that markers take to come back.
 *
 * <p>Lock order: this object's monitor, then the backlog's.
 */
public final class BinlogStream {
  private static final Logger LOG = LoggerFactory.getLogger(BinlogStream.class);

  /** MySQL's ER_SOURCE_FATAL_ERROR_READING_BINLOG, as for a purged file. */
  private static final int BINLOG_UNAVAILABLE = 1236;

  private final int index;
  private final OwnedDatabase database;
  private final ChangeBacklog backlog;
  private final BinlogConnection connection;
  private final EventReader reader;
  private final BinlogPosition start;

  /**
   * The {@link System#nanoTime} at which each marker was sent, for markers not yet read from the
   * binlog.
   */
  @GuardedBy("this")
  private final NavigableMap<Long, Long> unreadMarkers = new TreeMap<>();

  @GuardedBy("this")
  private long lastRoundTripNanos;

  /** The binlog cannot be read from the requested position, because it was purged or is damaged. */
  public static final class BinlogUnavailableException extends RuntimeException {
    private static final long serialVersionUID = 1;

    BinlogUnavailableException(String message) {
      super(message);
    }
  }

  /**
   * Prepares the stream without connecting to the binlog.
   *
   * @param index the source's index in the backlog's positions
   * @param othersOnly whether to skip this job's own writes, except for its markers
   */
  public BinlogStream(
      int index,
      OwnedDatabase database,
      List<TableWatch> watches,
      BinlogPosition start,
      ChangeBacklog backlog,
      boolean othersOnly) {
    this.index = index;
    this.start = start;
    this.database = database;
    this.backlog = backlog;
    List<TableWatch> all = new ArrayList<>(watches);
    if (!database.isReadOnly()) {
      all.add(new MarkerWatch(database, this::onMarkerRead));
    }
    connection = new BinlogConnection(database.endpoint(), database.server().boot(), start);
    reader =
        new EventReader(
            database,
            all,
            new StatementClassifier(database, watches),
            start,
            othersOnly,
            backlog::add,
            position -> backlog.recordPosition(index, position));
  }

  /** Reads the binlog until the connection ends. Never returns normally. */
  public void run() {
    LogContext.run(database.toString(), "", this::read);
  }

  private void read() {
    LOG.info("Reading the binlog of {} from {}", database, start);
    try {
      connection.run(database::takeUserLock, reader::readAll);
    } catch (PacketStream.DamagedEventException e) {
      // The file itself may be damaged, in which case reading it again would never succeed.
      throw new BinlogUnavailableException(
          "the binlog of %s is damaged: %s".formatted(database, e.getMessage()));
    } catch (IOException e) {
      if (e instanceof PacketStream.ServerErrorException refused
          && refused.code() == BINLOG_UNAVAILABLE) {
        throw new BinlogUnavailableException(
            "the binlog of " + database + " cannot be read from the checkpoint on");
      }
      throw Problem.waiting(
          Reason.ServerUnreachable,
          "%s: the binlog stream ended (%s).".formatted(database, e.getMessage()));
    }
  }

  public OwnedDatabase database() {
    return database;
  }

  /** Whether the backlog has every change before the position. It needs no marker. */
  public boolean hasRead(BinlogPosition position) {
    return reader.hasRead(position);
  }

  public void disconnect() {
    connection.closeSocket();
  }

  /** Commits a marker on the source, and returns its number. */
  public long mark() {
    long sent = System.nanoTime();
    long marker = database.ledger().mark();
    synchronized (this) {
      if (backlog.hasSeen(index, marker)) {
        lastRoundTripNanos = 0;
      } else {
        unreadMarkers.put(marker, sent);
      }
    }
    return marker;
  }

  private synchronized void onMarkerRead(long marker) {
    Long sent = unreadMarkers.get(marker);
    // The throttle commits markers too, whose times are not known here.
    if (sent != null) {
      lastRoundTripNanos = System.nanoTime() - sent;
    }
    unreadMarkers.headMap(marker, true).clear();
    backlog.recordMarker(index, marker);
  }

  /**
   * How far the stream is behind the server: the age of the oldest unread marker, or else the time
   * that the last marker took to come back.
   */
  public synchronized Duration delay() {
    return Duration.ofNanos(
        unreadMarkers.isEmpty()
            ? lastRoundTripNanos
            : System.nanoTime() - unreadMarkers.firstEntry().getValue());
  }
}
