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
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What must outlive the resource, kept in three small tables of the database itself: who owns the
 * work, how far it got, which tables it has claimed, and its marker.
 */
public final class Ledger {
  /**
   * The newest format that this version reads. Format 2 has guards that a row switches on, and more
   * fields in a move's note. A row keeps format 1 until it uses either, so that an older operator
   * can still finish it.
   */
  public static final int FORMAT = 2;

  private static final int FIRST_FORMAT = 1;
  private static final Logger LOG = LoggerFactory.getLogger(Ledger.class);

  /** How far work has got on one database. */
  public enum Stage {
    /** Whatever it has created there is incomplete. */
    PLANNING("PLANNING"),
    /** Its tables exist, and rows may be in them. */
    PREPARED("PREPARED"),
    /** A move's sources are fenced for good. Only the routing remains. */
    DECIDED("DECIDED"),
    COMPLETED("COMPLETED");

    /** The value in the column {@code stage}. */
    private final String stored;

    Stage(String stored) {
      this.stored = stored;
    }

    private static Stage parse(String text) {
      return Stream.of(values())
          .filter(stage -> stage.stored.equals(text))
          .findFirst()
          .orElseThrow(
              () -> new IllegalArgumentException("The ledger has an unknown stage: " + text));
    }
  }

  /**
   * A work's row.
   *
   * @param prepared the epoch under which its tables were created, which tells them from earlier
   *     ones of the same names
   * @param journal what its kind of work needs in order to finish or undo it
   * @param note the part of that which changes during a cutover, or empty
   */
  public record Entry(Stage stage, long prepared, String journal, String note) {}

  /** Whoever took the work over last, and the marker by which it shows that it is alive. */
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

  /** The ledger as other work has it, for reading. */
  public Ledger of(WorkId other) {
    return new Ledger(database, other);
  }

  /** The ledger of the work that this one takes back, for reading. */
  public Ledger undone() {
    return of(work.reversed());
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

  /** The owner of unfinished work, which can be read without owning it. */
  public Optional<Owner> owner() {
    return readRow("epoch, sequence", markers(), row -> new Owner(row.number(0), row.number(1)));
  }

  /** The epoch that {@link #takeOver} asked for, or zero. */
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
      throw Problem.stall(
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
   * Becomes the owner. When this returns, no earlier owner can write or has a statement running.
   */
  public void takeOver() {
    try (Session session = database.dedicatedSession()) {
      // A frozen owner's open transactions would keep the epoch from being raised.
      database.killOtherOwners(session);
      tables.create(session);
      // Noted before the commit, whose reply may be lost.
      session.transaction(() -> epoch = raiseEpoch(session));
      tables.release(session);
      database.killOtherOwners(session);
    }
    LogContext.run(
        database.endpoint().identity(),
        "",
        () -> LOG.info("Took over work {} in the ledger with epoch {}", work.id(), epoch));
  }

  /** The clock keeps epochs and markers rising even where a row was deleted or lost. */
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

  /** In a transaction, this also keeps the epoch from being raised until that ends. */
  void checkEpoch(Session session) {
    String owner =
        "SELECT 1 FROM %s WHERE %s AND epoch = %d FOR SHARE"
            .formatted(tables.work().sql(), key, epoch);
    if (session.first(owner, row -> row.flag(0)).isEmpty()) {
      throw deposed();
    }
  }

  /**
   * Commits a marker and returns its number. Commits are ordered, so every transaction that was in
   * the binary log before this call is visible after it.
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

  /** Stores the stage and the note. It takes one round trip, because writers may be waiting. */
  public void note(Stage stage, Object note) {
    String update =
        "UPDATE %s SET stage = '%s', note = %s, format = %d WHERE %s AND epoch = %d"
            .formatted(tables.work().sql(), stage.stored, jsonLiteral(note), FORMAT, key, epoch);
    if (database.read(session -> session.execute(update)) == 0) {
      throw deposed();
    }
  }

  /** Makes an older operator leave the work alone, before it would misread what follows. */
  public void raiseFormat() {
    update("UPDATE %s SET format = %d WHERE %s".formatted(tables.work().sql(), FORMAT, key));
  }

  private static String packed(Object journal) {
    return Sql.text(JournalCompression.pack(Json.write(journal)));
  }

  /** Records that the work is done for good and what it retains, and frees its tables. */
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

  /** Ends the ownership of work that was complete already. */
  public void release() {
    update(tables.deleteMarkerAndClaims(key));
  }

  static String jsonLiteral(@Nullable Object value) {
    return value == null ? "NULL" : Sql.text(Json.write(value));
  }

  /** Removes all trace of unfinished work, and the ledger itself if nothing else is in it. */
  public void forget() {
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

  /** Claims all of the tables or, if other work has one, none. */
  public void claim(Collection<String> names) {
    claim(names, false);
  }

  /** The same, and gives up any others. */
  public void claimOnly(Collection<String> names) {
    claim(names, true);
  }

  private void claim(Collection<String> names, boolean only) {
    Set<String> wanted = new TreeSet<>(work.isPreview() ? List.of() : names);
    String claims = tables.claims().sql();
    try (Session session = database.session()) {
      session.transaction(
          () -> {
            if (only) {
              session.execute("DELETE FROM " + claims + " WHERE " + key);
            }
            if (!wanted.isEmpty()) {
              session.execute(
                  "INSERT INTO %s (name, work) VALUES %s ON DUPLICATE KEY UPDATE name = name"
                      .formatted(
                          claims,
                          Sql.list(
                              wanted, name -> "(%s, '%s')".formatted(Sql.text(name), work.id()))));
              session
                  .first(
                      "SELECT CONCAT(w.kind, ' ', w.namespace, '/', w.name), c.name FROM %s c JOIN %s w USING (work) WHERE c.name IN (%s) AND NOT c.%s"
                          .formatted(claims, tables.work().sql(), Sql.list(wanted, Sql::text), key),
                      row ->
                          Problem.waiting(
                              Reason.TableBusy,
                              "Waiting for %s, which is working on %s."
                                  .formatted(row.text(0), database.table(row.text(1)))))
                  .ifPresent(
                      busy -> {
                        throw busy;
                      });
            }
            return true;
          });
    }
  }

  private void update(String sql) {
    try (Session session = database.session()) {
      session.transaction(() -> session.execute(sql));
    }
  }

  public Problem deposed() {
    return Problem.waiting(
            Reason.Deposed, "Another process took over this work on %s.".formatted(database))
        .withRemedy("Run one operator for it.");
  }
}
