package io.tablewright.ledger;

import io.tablewright.mysql.connection.Connections;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Queries a database's ledger on one unpooled connection, without owning any work there. Its only
 * write replaces the retention of completed work.
 */
public final class LedgerReader implements AutoCloseable {
  /**
   * One row of {@code _tw_work}, without its journal.
   *
   * @param completedAt by the server's clock, or 1970-01-01 for unfinished work
   * @param age the time since {@code completedAt}, by the server's clock
   * @param retention the JSON that lists the retained tables, or empty
   */
  public record WorkSummary(
      String database,
      WorkId work,
      boolean completed,
      Instant completedAt,
      Duration age,
      String retention) {}

  private final Session session;
  private final String database;
  private final TableName table;

  private LedgerReader(Session session, String database) {
    this.session = session;
    this.database = database;
    table = new LedgerTables(database).work();
  }

  public static LedgerReader open(Endpoint endpoint) {
    return on(Session.openAdHoc(endpoint));
  }

  /**
   * Connects to the same server as {@code database}, for a caller that then acts on the results
   * through it.
   */
  public static LedgerReader open(OwnedDatabase database) {
    return on(database.adHocSession());
  }

  /** Reads through a session that the caller closes. */
  public static LedgerReader using(Session session, String database) {
    return new LedgerReader(session, database);
  }

  private static LedgerReader on(Session session) {
    try {
      return new LedgerReader(session, session.text("SELECT DATABASE()"));
    } catch (SqlError e) {
      session.close();
      throw e;
    }
  }

  public Session session() {
    return session;
  }

  /** The database's name, as the server stores it. */
  public String database() {
    return database;
  }

  /** All rows with this work's kind, namespace and name, whatever their change. */
  public List<WorkSummary> withSameName(WorkId work) {
    return items(
        "kind = %s AND namespace = %s AND name = %s"
            .formatted(Sql.text(work.kind()), Sql.text(work.namespace()), Sql.text(work.name())));
  }

  /**
   * The rows left by a {@code tablewright plan} that was killed, known by having no connection
   * left.
   */
  public List<WorkId> abandonedPreviews(Endpoint endpoint) {
    return items("namespace = " + Sql.text(WorkId.PREVIEW)).stream()
        .map(WorkSummary::work)
        .filter(work -> new Connections(endpoint, "", work.id()).lockHolderIds(session).isEmpty())
        .toList();
  }

  /** All completed rows of one kind, oldest first. */
  public List<WorkSummary> completedOfKind(String kind) {
    return items("completed_at IS NOT NULL AND kind = " + Sql.text(kind));
  }

  /** The completed work that still has retained tables. */
  public List<WorkSummary> withRetainedTables() {
    return items("retention IS NOT NULL AND format <= " + Ledger.FORMAT);
  }

  private List<WorkSummary> items(String condition) {
    return query(
        "kind, namespace, name, `change`, completed_at IS NOT NULL, TIMESTAMPDIFF(MICROSECOND,"
            + " '1970-01-01', completed_at), TIMESTAMPDIFF(MICROSECOND, completed_at,"
            + " UTC_TIMESTAMP(6)), retention",
        condition,
        row ->
            new WorkSummary(
                database,
                new WorkId(row.text(0), row.text(1), row.text(2), row.text(3)),
                row.flag(4),
                Instant.EPOCH.plus(row.number(5), ChronoUnit.MICROS),
                Duration.of(row.number(6), ChronoUnit.MICROS),
                row.text(7)));
  }

  public Optional<Ledger.Entry> completed(WorkId work) {
    return find(work).filter(entry -> entry.stage() == Ledger.Stage.COMPLETED);
  }

  /** The work's row, unless it has a newer format. */
  public Optional<Ledger.Entry> find(WorkId work) {
    return query(
            "stage, prepared, journal, note",
            "work = '%s' AND format <= %d".formatted(work.id(), Ledger.FORMAT),
            row ->
                new Ledger.Entry(
                    Ledger.Stage.parse(row.text(0)),
                    row.number(1),
                    JournalCompression.unpack(row.text(2)),
                    row.text(3)))
        .stream()
        .findFirst();
  }

  /**
   * Replaces the row's retention. Returns false if another process has changed it since the row was
   * read.
   */
  public boolean replaceRetention(WorkSummary item, @Nullable Object retention) {
    return session.execute(
            "UPDATE %s SET retention = %s WHERE work = '%s' AND retention = %s"
                .formatted(
                    table.sql(),
                    Ledger.jsonLiteral(retention),
                    item.work().id(),
                    Sql.text(item.retention())))
        > 0;
  }

  private <T> List<T> query(String columns, String condition, Function<ResultRow, T> mapper) {
    return session.queryIfPresent(
        "SELECT %s FROM %s WHERE %s ORDER BY completed_at"
            .formatted(columns, table.sql(), condition),
        mapper);
  }

  @Override
  public void close() {
    session.close();
  }
}
