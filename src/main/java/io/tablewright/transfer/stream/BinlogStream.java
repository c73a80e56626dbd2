package io.tablewright.transfer.stream;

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

/** Follows one source's binary log into the shared {@link ChangeBacklog}. */
public final class BinlogStream {
  private static final int LOG_UNAVAILABLE = 1236;

  private final int index;
  private final OwnedDatabase database;
  private final ChangeBacklog changes;
  private final BinlogConnection connection;
  private final EventReader reader;

  /** When each marker that has not come back yet was committed. */
  private final NavigableMap<Long, Long> outstanding = new TreeMap<>();

  private long lastRoundTrip;

  /** The log cannot be read from the position that was asked for. */
  public static final class LogLost extends RuntimeException {
    private static final long serialVersionUID = 1;

    LogLost(String message) {
      super(message);
    }
  }

  /**
   * {@code othersOnly} passes over what this work's own connections have written, but for its
   * marker.
   */
  public BinlogStream(
      int index,
      OwnedDatabase database,
      List<TableWatch> watches,
      BinlogPosition start,
      ChangeBacklog changes,
      boolean othersOnly) {
    this.index = index;
    this.database = database;
    this.changes = changes;
    List<TableWatch> all = new ArrayList<>(watches);
    all.add(new MarkerWatch(database, this::cameBack));
    connection = new BinlogConnection(database.endpoint(), database.server().boot(), start);
    reader =
        new EventReader(
            database,
            all,
            new StatementClassifier(database, watches),
            start,
            othersOnly,
            changes::add,
            position -> changes.recordPosition(index, position));
  }

  /** Reads until the connection ends, which is always an error. */
  public void run() {
    try {
      connection.run(reader::readAll);
    } catch (IOException e) {
      if (e instanceof PacketStream.ServerErrorException refused
          && refused.code() == LOG_UNAVAILABLE) {
        throw new LogLost(
            "the binary log of " + database + " cannot be read from the checkpoint on");
      }
      throw Problem.waiting(
          Reason.ServerUnreachable,
          "%s: the binary log stream ended (%s).".formatted(database, e.getMessage()));
    }
  }

  public OwnedDatabase database() {
    return database;
  }

  public void cut() {
    connection.closeSocket();
  }

  /** Commits a marker. See {@code Ledger#mark}. */
  public long mark() {
    long sent = System.nanoTime();
    long marker = database.ledger().mark();
    synchronized (this) {
      if (!changes.hasSeen(index, marker)) {
        outstanding.put(marker, sent);
      }
    }
    return marker;
  }

  private synchronized void cameBack(long marker) {
    Long sent = outstanding.get(marker);
    if (sent != null || outstanding.isEmpty()) {
      lastRoundTrip = sent == null ? 0 : System.nanoTime() - sent;
    }
    outstanding.headMap(marker, true).clear();
    changes.recordMarker(index, marker);
  }

  /** How far the stream is behind the server. */
  public synchronized Duration delay() {
    return Duration.ofNanos(
        outstanding.isEmpty()
            ? lastRoundTrip
            : System.nanoTime() - outstanding.firstEntry().getValue());
  }
}
