package io.tablewright.move.databases;

import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.WorkId;
import io.tablewright.move.journal.CutoverState;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The databases of the source's or the target's server, and the move's row in the ledger of the
 * Keyspace's database there.
 *
 * @param names the databases that the account can see, as the server stores their names
 * @param freeConnections how many more the account may open
 * @param stage how far the move, or its revert, has got
 * @param matched what the original move has recorded
 */
record ServerDatabases(
    Endpoint endpoint,
    String uuid,
    boolean ignoresCase,
    List<String> names,
    List<String> readOnly,
    Grants grants,
    long freeConnections,
    Ledger.Stage stage,
    Optional<CutoverState.MatchedDatabases> matched) {
  static ServerDatabases read(Endpoint endpoint, WorkId work) {
    WorkId original = work.isRevert() ? work.originalId() : work;
    try (LedgerReader ledger = LedgerReader.open(endpoint)) {
      Session session = ledger.session();
      long connected =
          session
              .first("SHOW GLOBAL STATUS LIKE 'Threads_connected'", row -> row.number(1))
              .orElse(0L);
      return new ServerDatabases(
          endpoint,
          session.text("SELECT @@server_uuid"),
          session.number("SELECT @@lower_case_table_names") != 0,
          session.query("SHOW DATABASES", row -> row.text(0)),
          session.number("SELECT 0 /*!80022 + 1 */") == 0
              ? List.of()
              : session.query(
                  "SELECT SCHEMA_NAME FROM information_schema.SCHEMATA_EXTENSIONS WHERE OPTIONS"
                      + " LIKE '%READ ONLY=1%'",
                  row -> row.text(0)),
          Grants.read(session),
          session.number(
              "SELECT LEAST(@@max_connections - %d, IF(@@max_user_connections = 0, @@max_connections, @@max_user_connections))"
                  .formatted(Math.min(connected, session.number("SELECT @@max_connections")))),
          ledger.find(work).map(Ledger.Entry::stage).orElse(Ledger.Stage.PLANNING),
          ledger
              .find(original)
              .map(
                  entry ->
                      CutoverState.of(new LedgerRow(ledger.database(), original), entry)
                          .databases()));
    }
  }

  private String fold(String name) {
    return ignoresCase ? name.toLowerCase(Locale.ROOT) : name;
  }

  boolean has(String database) {
    return names.stream().map(this::fold).anyMatch(fold(database)::equals);
  }

  boolean isReadOnly(String database) {
    return readOnly.contains(fold(database));
  }

  boolean isOwn(String database) {
    return fold(database).equals(fold(endpoint.database()));
  }

  /** The databases that match, without the Keyspace's own and without MySQL's and Tablewright's. */
  List<String> matching(String pattern) {
    return names.stream()
        .filter(name -> !isOwn(name) && !TableName.isReservedDatabase(name))
        .filter(name -> TableName.matchesGlob(fold(pattern), fold(name)))
        .toList();
  }
}
