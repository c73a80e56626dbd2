package io.tablewright.transfer.stream.binlog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.transfer.watch.PendingChange;
import io.tablewright.transfer.watch.TableWatch;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongPredicate;

/**
 * Decodes one server's binlog events into pending changes, and reports the position after each
 * transaction. An event that it cannot interpret causes a resync. Used only by the stream's thread.
 */
public final class EventReader {

  private static final int MAX_STATEMENT_BYTES = 1 << 20;

  private static final int QUERY = 2;
  private static final int ROTATE = 4;

  private static final int XID = 16;
  private static final int TABLE_MAP = 19;
  private static final int WRITE_ROWS = 30;
  private static final int UPDATE_ROWS = 31;
  private static final int DELETE_ROWS = 32;
  private static final int XA_PREPARE = 38;
  private static final int PARTIAL_UPDATE_ROWS = 39;
  private static final int TRANSACTION_PAYLOAD = 40;
  private static final Set<Integer> HEARTBEATS = Set.of(27, 41);
  private static final Set<Integer> TRANSACTION_STARTS = Set.of(33, 34, 42);

  /**
   * Event types that change no row: the context of a following statement, and server bookkeeping.
   */
  private static final Set<Integer> IGNORED_TYPES =
      Set.of(3, 5, 9, 11, 13, 14, 17, 28, 29, 35, 36, 37);

  private final ServerInfo server;
  private final Map<TableName, List<TableWatch>> watches;
  private final StatementClassifier statements;
  private final ColumnOrderCache columnOrders;
  private final XaTransactions xa;
  private final PositionTracker positions;
  private final Consumer<PendingChange> sink;
  private final Consumer<BinlogPosition> progress;
  private final Map<Long, RowsEvent> tablesById = new HashMap<>();
  private final LongPredicate isOwnConnection;
  private final boolean othersOnly;

  /** Whether one of this job's connections wrote the current transaction. */
  private boolean ownTransaction;

  /**
   * Creates a reader. {@code progress} receives a position once every change before that position
   * has been passed to {@code sink}.
   */
  public EventReader(
      OwnedDatabase database,
      List<TableWatch> watches,
      StatementClassifier statements,
      BinlogPosition start,
      boolean othersOnly,
      Consumer<PendingChange> sink,
      Consumer<BinlogPosition> progress) {
    server = database.server();
    columnOrders = new ColumnOrderCache(database);
    this.watches = watches.stream().collect(groupingBy(watch -> fold(watch.table())));
    this.statements = statements;

    this.othersOnly = othersOnly;
    this.sink = sink;
    this.progress = progress;
    xa = new XaTransactions(server.version());
    positions = new PositionTracker(start);
    // A server numbers its connections anew after a restart, which also begins a new file.
    BinlogPosition head = database.read(BinlogPosition::head);
    isOwnConnection =
        id -> database.hasHadConnection(id) && !positions.boundary().isInEarlierFileThan(head);
  }

  /** Whether every change before the position has been passed on. Any thread may call this. */
  public boolean hasRead(BinlogPosition position) {
    return positions.hasHandled(position);
  }

  private TableName fold(TableName name) {
    return new TableName(server.fold(name.database()), server.fold(name.table()));
  }

  public void readAll(PacketStream packets) throws IOException {
    CheckedEvents events = new CheckedEvents(packets);
    while (true) {
      if (events.next(this::decode)) {
        endTransaction();
      }
      positions.eventHandled();
    }
  }

  private boolean decode(EventHeader header, EventInput body) throws IOException {
    if (HEARTBEATS.contains(header.type())) {
      return false;
    }
    if (TRANSACTION_STARTS.contains(header.type())) {
      endTransaction();
    }
    if (header.end() != 0) {
      positions.advance(header.end());
    }
    return read(header, body);
  }

  private void endTransaction() {
    tablesById.clear();
    positions.betweenTransactions();
    // A restart must read unresolved XA transactions again, so the position waits for them.
    progress.accept(xa.oldestStart().orElse(positions.boundary()));
  }

  /** Handles one event, and returns whether the event is known to end a transaction. */
  private boolean read(EventHeader header, EventInput in) throws IOException {
    int type = header.type();
    try {
      switch (type) {
        case ROTATE -> {
          long offset = in.littleEndian(8);
          positions.rotate(new String(in.bytes(in.remaining()), UTF_8), offset);
        }
        case QUERY -> readQuery(in);
        case TABLE_MAP -> readTableMap(in);
        case WRITE_ROWS -> readRows(in, RowsEvent.Kind.INSERT);
        case UPDATE_ROWS -> readRows(in, RowsEvent.Kind.UPDATE);
        case PARTIAL_UPDATE_ROWS -> readRows(in, RowsEvent.Kind.PARTIAL_UPDATE);
        case DELETE_ROWS -> readRows(in, RowsEvent.Kind.DELETE);
        case XA_PREPARE -> xa.prepared(in.unsignedByte() != 0, sink);
        case TRANSACTION_PAYLOAD -> readPayload(in);
        default -> {
          if (type != XID
              && !IGNORED_TYPES.contains(type)
              && !TRANSACTION_STARTS.contains(type)
              && !header.isIgnorable()) {
            throw new UnknownEventException("the binlog holds an event of type " + type);
          }
        }
      }
    } catch (UnknownEventException e) {
      emit(new PendingChange.CheckDefinitions());
      emit(e.toResync());
    }
    return type == XID || type == ROTATE || type == TRANSACTION_PAYLOAD;
  }

  private void emit(PendingChange change) {
    if (change instanceof PendingChange.Resync) {
      columnOrders.clear();
    }
    if (!xa.hold(change)) {
      sink.accept(change);
    }
  }

  private void readQuery(EventInput in) throws IOException {
    ownTransaction = isOwnConnection.test(in.littleEndian(4));
    in.skip(4);
    int databaseLength = in.unsignedByte();
    in.skip(2);
    in.skip(in.littleEndian(2));
    String database = new String(in.bytes(databaseLength), UTF_8);
    in.skip(1);
    if (in.remaining() > MAX_STATEMENT_BYTES) {
      throw new UnknownEventException("the binlog holds a statement too long to examine");
    }
    String sql = new String(in.bytes(in.remaining()), UTF_8);
    if (sql.startsWith("XA ")) {
      String[] words = sql.split(" ", 4);
      switch (words[1]) {
        case "START" -> xa.start(words[2], positions.boundary());
        case "COMMIT" -> xa.commit(words[2], sink);
        case "ROLLBACK" -> xa.rollBack(words[2]);
        default -> {}
      }
    } else if (!(ownTransaction && othersOnly) && !sql.equals("BEGIN") && !sql.equals("COMMIT")) {
      statements.classify(database, sql, ownTransaction).forEach(this::emit);
    }
  }

  private void readTableMap(EventInput in) throws IOException {
    long id = in.littleEndian(6);
    in.skip(2);
    TableName name = new TableName(readName(in), readName(in));
    tablesById.remove(id);
    List<TableWatch> interested =
        watches.getOrDefault(fold(name), List.of()).stream().filter(this::isInterested).toList();
    if (!interested.isEmpty()) {
      tablesById.put(id, new RowsEvent(in, interested, columnOrders.of(interested.get(0).table())));
    }
  }

  private boolean isInterested(TableWatch watch) {
    return !ownTransaction
        || watch instanceof MarkerWatch
        || !(othersOnly || watch.ignoresOwnWrites());
  }

  private static String readName(EventInput in) throws IOException {
    String name = new String(in.bytes(in.packed()), UTF_8);
    in.skip(1);
    return name;
  }

  private void readRows(EventInput in, RowsEvent.Kind kind) throws IOException {
    RowsEvent table = tablesById.get(in.littleEndian(6));
    if (table != null) {
      in.skip(2);
      in.skip(in.littleEndian(2) - 2);
      table.read(in, kind, this::emit);
    }
  }

  /**
   * Reads a compressed transaction: a header of type-length-value fields, then events without
   * checksums.
   */
  private void readPayload(EventInput in) throws IOException {
    long compression = 0;
    for (long field = in.packed(); field != 0; field = in.packed()) {
      long length = in.packed();
      if (field == 2) {
        compression = in.packed();
      } else {
        in.skip(length);
      }
    }
    if (compression != 0 && compression != 255) {
      throw new UnknownEventException(
          "a transaction in the binlog is compressed in an unknown way");
    }
    try (InputStream events =
        new BufferedInputStream(
            compression == 0 ? new ZstdInputStreamNoFinalizer(in.rest()) : in.rest())) {
      for (byte[] head = events.readNBytes(EventHeader.BYTES);
          head.length > 0;
          head = events.readNBytes(EventHeader.BYTES)) {
        EventHeader header = EventHeader.parse(head);
        EventInput event = new EventInput(events, header.bodyLength());
        read(header, event);
        event.skip(event.remaining());
      }
    }
  }
}
