package io.tablewright.ledger;

import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import java.util.Collection;
import java.util.List;

/**
 * The rows of {@code _tw_work} that record how far a script or a version has run. They have no
 * owner. The transaction that writes one checks the epoch of the work that runs the script.
 */
public record ScriptRows(String database) {
  public static final String KIND = "Script";

  /** The namespace of the rows of a versioned history, which belongs to no resource. */
  public static final String VERSIONS = "(versions)";

  private static final int FORMAT = 1;

  /** One row, whose JSON is untrusted. */
  public record Row(WorkId id, String json) {}

  /** The rows of the scripts that have run under this name. */
  public List<Row> ofScript(Session session, String namespace, String name) {
    return read(
        session, "namespace = %s AND name = %s".formatted(Sql.text(namespace), Sql.text(name)));
  }

  /** The rows of one history. Each has its version as the name, and the history as the change. */
  public List<Row> ofHistory(Session session, String history) {
    return read(
        session, "namespace = '%s' AND `change` = %s".formatted(VERSIONS, Sql.text(history)));
  }

  /**
   * Whether a script of this name has run in part. The command line ends a name in a digest, which
   * is left out of the comparison.
   */
  public boolean hasUnfinished(Session session, String namespace, String name) {
    String digest = "-\\p{XDigit}{8}$";
    return read(session, "completed_at IS NULL AND namespace = " + Sql.text(namespace)).stream()
        .anyMatch(
            row -> row.id().name().replaceFirst(digest, "").equals(name.replaceFirst(digest, "")));
  }

  public List<Row> all(Session session) {
    return read(session, "TRUE");
  }

  private List<Row> read(Session session, String condition) {
    return session.queryIfPresent(
        "SELECT format, namespace, name, `change`, journal FROM %s WHERE kind = '%s' AND %s"
            .formatted(table(), KIND, condition),
        row -> {
          if (row.number(0) > FORMAT) {
            throw Problem.needsAction(
                    Reason.NewerFormat,
                    "The ledger in %s was written by a newer Tablewright.".formatted(database))
                .withRemedy("Upgrade the operator.");
          }
          return new Row(
              new WorkId(KIND, row.text(1), row.text(2), row.text(3)),
              JournalCompression.unpack(row.text(4)));
        });
  }

  /**
   * {@code tables} are those that the script names, by which a move decides to take the row along.
   */
  public void write(
      Session session, WorkId id, Object record, boolean finished, Collection<String> tables) {
    session.execute(
        """
        REPLACE INTO %s (work, format, kind, namespace, name, `change`, stage, epoch, prepared, journal, `tables`, completed_at)
        VALUES ('%s', %d, '%s', %s, %s, %s, '%s', 0, 0, %s, %s, %s)\
        """
            .formatted(
                table(),
                id.id(),
                FORMAT,
                KIND,
                Sql.text(id.namespace()),
                Sql.text(id.name()),
                Sql.text(id.change()),
                finished ? "COMPLETED" : "PREPARED",
                Sql.text(JournalCompression.pack(Json.write(record))),
                Ledger.jsonLiteral(tables),
                finished ? "UTC_TIMESTAMP(6)" : "NULL"));
  }

  public void delete(Session session, WorkId id) {
    session.execute("DELETE FROM %s WHERE work = '%s'".formatted(table(), id.id()));
  }

  private String table() {
    return new LedgerTables(database).work().sql();
  }
}
