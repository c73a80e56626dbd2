package io.tablewright.ledger;

import io.tablewright.common.Json;
import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One work's records in the database itself, where they outlive the process and the resource:
 * {@code _tw_work} has the owner's epoch, the stage and the journal, {@code _tw_claims} the claimed
 * tables, and {@code _tw_markers} the marker.
 *
 * <p>{@link #takeOver} explains the epoch, and {@link #mark} the marker.
 */
public final class Ledger {
  /**
   * The newest row format that this version reads. Format 2 adds guard triggers that a row switches
   * on, and fields in a move's cutover state. A row keeps format 1 until it uses either, so that an
   * older operator can still finish the work.
   */
  public static final int FORMAT = 2;

  private static final int FIRST_FORMAT = 1;
  private static final Logger LOG = LoggerFactory.getLogger(Ledger.class);

  /** How far work has got on one database. */
  public enum Stage {
    /** Any tables that the work has created are incomplete. */
    PLANNING("PLANNING"),
    /** The work's tables exist, and may hold rows. */
    PREPARED("PREPARED"),
    /** A move's sources are fenced for good. Only the routing remains. */
    DECIDED("DECIDED"),
    COMPLETED("COMPLETED");

    /** The value in the column {@code stage}. */
    private final String stored;

    Stage(String stored) {
      this.stored = stored;
    }

    static Stage parse(String text) {
      return Stream.of(values())
          .filter(stage -> stage.stored.equals(text))
          .findFirst()
          .orElseThrow(
              () -> new IllegalArgumentException("The ledger has an unknown stage: " + text));
    }
  }

  /**
   * A work's row of {@code _tw_work}.
   *
   * @param prepared the epoch under which the work's tables were created, which tells them from
   *     earlier tables of the same names
   * @param journal the stored plan, which is enough to finish or undo the work
   * @param cutoverState the JSON that changes during a cutover, or empty
   */
  public record Entry(Stage stage, long prepared, String journal, String cutoverState) {}

  /**
   * The current owner's epoch and last marker. A marker that rises shows that the owner is alive.
   */
  public record Owner(long epoch, long marker) {}

  private final OwnedDatabase database;
  private final WorkId work;
  private final String key;
  private final LedgerTables tables;
  private volatile long epoch;

  Ledger(OwnedDatabase database, WorkId work) {
    this.database = database;
    this.work = work;
    key = "work = '" + work.id() + "'";
    tables = new LedgerTables(database.name());
  }

  public WorkId work() {
    return work;
  }

  /** Another work's records in this database, for reading. */
  public Ledger of(WorkId other) {
    return new Ledger(database, other);
  }

  /** The records of the work that this revert undoes, for reading. */
  public Ledger ofOriginal() {
    return of(work.originalId());
  }

  /** The time since the work was completed, by the server's clock. */
  public Duration age() {
    return readRow(
            "TIMESTAMPDIFF(MICROSECOND, completed_at, UTC_TIMESTAMP(6))",
            tables.work(),
            row -> Duration.of(row.number(0), ChronoUnit.MICROS))
        .orElseThrow();
  }

  /** The last marker that has reached a replica, or zero. */
  public long markerOn(Session replica) {
    return replica
        .queryIfPresent(
            "SELECT sequence FROM " + Sql.name(markers().table()) + " WHERE " + key,
            row -> row.number(0))
        .stream()
        .findFirst()
        .orElse(0L);
  }

  public TableName markers() {
    return tables.markers();
  }

  /** The work's row, which can be read without owning it. */
  public Optional<Entry> find() {
    return readRow("format, stage, prepared, journal, note", tables.work(), this::entry);
  }

  /** Whether the ledger has a row of the work with this id, which may be other work than this. */
  public boolean hasWork(String id) {
    String query = "SELECT 1 FROM %s WHERE work = %s".formatted(tables.work().sql(), Sql.text(id));
    return !database.read(session -> session.queryIfPresent(query, row -> row.flag(0))).isEmpty();
  }

  /** The owner of unfinished work, which can be read without owning it. */
  public Optional<Owner> owner() {
    return readRow("epoch, sequence", markers(), row -> new Owner(row.number(0), row.number(1)));
  }

  /** The epoch that {@link #takeOver} wrote or tried to write, or zero before that. */
  public long epoch() {
    return epoch;
  }

  private <T> Optional<T> readRow(String columns, TableName table, Function<ResultRow, T> mapper) {
    try (Session session = database.session()) {
      return session
          .queryIfPresent("SELECT %s FROM %s WHERE %s".formatted(columns, table.sql(), key), mapper)
          .stream()
          .findFirst();
    }
  }

  public Entry entry() {
    return find().orElseThrow(this::deposed);
  }

  private Entry entry(ResultRow row) {
    if (row.number(0) > FORMAT) {
      throw Problem.needsAction(
              Reason.NewerFormat,
              "The ledger in %s was written by a newer Tablewright.".formatted(database))
          .withRemedy("Upgrade the operator.");
    }
    return new Entry(
        Stage.parse(row.text(1)),
        row.number(2),
        JournalCompression.unpack(row.text(3)),
        row.text(4));
  }

  /**
   * Makes this process the work's owner. Afterwards no earlier owner can write or has a statement
   * running.
   *
   * <ol>
   *   <li>Kill the work's other connections, found by their user locks. A frozen owner's open
   *       transaction holds a shared lock on the work's row, and would block step 2.
   *   <li>Create the ledger's tables if needed, and raise the epoch. Each write transaction starts
   *       by reading its own epoch FOR SHARE, so it either ends before this commit or fails that
   *       check.
   *   <li>Kill the other connections again. DDL cannot hold that row lock, and an earlier owner may
   *       have connected between steps 1 and 2. A connection opened after step 2 fails its epoch
   *       check.
   * </ol>
   */
  public void takeOver() {
    try (Session session = database.dedicatedSession()) {
      database.killOtherOwners(session);
      tables.create(session);
      // The field is set before the commit, whose reply may be lost.
      session.transaction(() -> epoch = raiseEpoch(session));
      tables.release(session);
      database.killOtherOwners(session);
    }
    LogContext.run(
        database.endpoint().identity(),
        "",
        () -> LOG.info("Took over work {} in the ledger with epoch {}", work.id(), epoch));
  }

  /**
   * Uses the server's clock, so that epochs and markers rise even after a row was deleted or lost.
   */
  private long raiseEpoch(Session session) {
    session.execute(
        """
        INSERT INTO %s (work, format, kind, namespace, name, `change`, stage, epoch, prepared, journal)
        VALUES ('%s', %d, %s, %s, %s, %s, '%s', UNIX_TIMESTAMP(NOW(6)) * 1000000, 0, '')
        ON DUPLICATE KEY UPDATE epoch = GREATEST(epoch + 1, UNIX_TIMESTAMP(NOW(6)) * 1000000)\
        """
            .formatted(
                tables.work().sql(),
                work.id(),
                FIRST_FORMAT,
                Sql.text(work.kind()),
                Sql.text(work.namespace()),
                Sql.text(work.name()),
                Sql.text(work.change()),
                Stage.PLANNING.stored));
    long raised = session.number("SELECT epoch FROM " + tables.work().sql() + " WHERE " + key);
    session.execute(
        """
        INSERT INTO %1$s (work, sequence, epoch) VALUES ('%2$s', %3$d, %3$d)
        ON DUPLICATE KEY UPDATE epoch = %3$d, sequence = GREATEST(sequence + 1, %3$d)\
        """
            .formatted(markers().sql(), work.id(), raised));
    return raised;
  }

  /**
   * Throws unless this process is the owner. In a transaction, it also blocks a takeover until the
   * end.
   */
  void checkEpoch(Session session) {
    String owner =
        "SELECT 1 FROM %s WHERE %s AND epoch = %d FOR SHARE"
            .formatted(tables.work().sql(), key, epoch);
    if (session.first(owner, row -> row.flag(0)).isEmpty()) {
      throw deposed();
    }
  }

  /**
   * Commits a marker and returns its number. A transaction is written to the binlog before other
   * sessions can see it, so a sync of a key just read from the binlog could copy the old row.
   * Hence:
   *
   * <ol>
   *   <li>The caller sets aside the keys that it has read from the binlog so far.
   *   <li>This method commits an update of the marker row. With binlog_order_commits, transactions
   *       become visible in binlog order, so every earlier transaction is visible once this
   *       returns.
   *   <li>The caller syncs those keys, and cannot read a row older than its binlog event.
   * </ol>
   *
   * <p>Conversely, a stream that has read the marker's event has read every transaction committed
   * before it. The update matches only the current epoch, so it also proves ownership.
   */
  public long mark() {
    try (Session session = database.sessionWithoutReset()) {
      long[] marker = {0};
      // One round trip, because a cutover commits a marker while writers wait.
      session.execute(
          "UPDATE %s SET sequence = LAST_INSERT_ID(sequence + 1) WHERE %s AND epoch = %d; SELECT IF(ROW_COUNT() > 0, LAST_INSERT_ID(), 0)"
              .formatted(markers().sql(), key, epoch),
          row -> marker[0] = row.number(0));
      if (marker[0] == 0) {
        throw deposed();
      }
      return marker[0];
    }
  }

  /** Stores the stage and the journal. */
  public void record(Stage stage, Object journal) {
    update(
        "UPDATE %s SET stage = '%s', prepared = IF(%b, IF(prepared = 0, epoch, prepared), 0), journal = %s WHERE %s"
            .formatted(
                tables.work().sql(), stage.stored, stage != Stage.PLANNING, packed(journal), key));
  }

  /** Stores the stage and the cutover state in one round trip, because writers may be waiting. */
  public void recordCutoverState(Stage stage, Object note) {
    String update =
        "UPDATE %s SET stage = '%s', note = %s, format = %d WHERE %s AND epoch = %d"
            .formatted(tables.work().sql(), stage.stored, jsonLiteral(note), FORMAT, key, epoch);
    if (database.read(session -> session.execute(update)) == 0) {
      throw deposed();
    }
  }

  /**
   * Marks the row as {@link #FORMAT}, so that an older operator stalls instead of misreading it.
   */
  public void raiseFormat() {
    update("UPDATE %s SET format = %d WHERE %s".formatted(tables.work().sql(), FORMAT, key));
  }

  private static String packed(Object journal) {
    return Sql.text(JournalCompression.pack(Json.write(journal)));
  }

  /** Records the work as completed, with its retained tables, and releases its claims. */
  public void complete(Object journal, @Nullable Object retention) {
    update(
        "UPDATE %s SET stage = '%s', journal = %s, retention = %s, `tables` = (SELECT JSON_ARRAYAGG(c.name) FROM %s c WHERE c.%s), completed_at = UTC_TIMESTAMP(6) WHERE %s AND completed_at IS NULL; %s"
            .formatted(
                tables.work().sql(),
                Stage.COMPLETED.stored,
                packed(journal),
                jsonLiteral(retention),
                tables.claims().sql(),
                key,
                key,
                tables.deleteMarkerAndClaims(key)));
  }

  /** Deletes the marker and the claims after a takeover of work that was already complete. */
  public void release() {
    update(tables.deleteMarkerAndClaims(key));
  }

  static String jsonLiteral(@Nullable Object value) {
    return value == null ? "NULL" : Sql.text(Json.write(value));
  }

  /**
   * Deletes the rows of unfinished work, and drops the ledger's tables if that leaves them empty.
   */
  public void deleteUnfinished() {
    update(
        "DELETE FROM %s WHERE %s AND stage <> '%s'; %s"
            .formatted(
                tables.work().sql(),
                key,
                Stage.COMPLETED.stored,
                tables.deleteMarkerAndClaims(key)));
    try (Session session = database.dedicatedSession()) {
      tables.dropIfEmpty(session);
    }
  }

  /** Claims all of the tables. If other work has claimed any, this claims none and throws. */
  public void claim(Collection<String> names) {
    new TableClaims(database, work).claim(names, false);
  }

  /** Like {@link #claim(Collection)}, and also releases this work's other claims. */
  public void claimOnly(Collection<String> names) {
    new TableClaims(database, work).claim(names, true);
  }

  private void update(String sql) {
    try (Session session = database.session()) {
      TransactionLimits.writeOrStall(
          List.of(database),
          () -> "The plan that this work stores in " + tables.work(),
          () -> session.transaction(() -> session.execute(sql)));
    }
  }

  public Problem deposed() {
    return Problem.waiting(
            Reason.Deposed, "Another process took over this work on %s.".formatted(database))
        .withRemedy("Run one operator for it.");
  }
}
