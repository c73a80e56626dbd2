package io.tablewright.move.accounts;

import static java.util.stream.Collectors.joining;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A MySQL account or role, as the table mysql.user has it. Its password is never read.
 *
 * @param tls the REQUIRE clause, or empty
 */
record ServerAccount(
    String user, String host, String plugin, boolean locked, String tls, long maxConnections) {
  /** Returns nothing if the connected account may not read the accounts. */
  static Optional<List<ServerAccount>> readAll(OwnedDatabase database) {
    try (Session session = database.session()) {
      return Grants.read(session).has("SELECT", "mysql")
          ? Optional.of(
              session.query(
                  """
                  SELECT User, Host, plugin, account_locked = 'Y', ssl_type, max_user_connections,
                    x509_subject, x509_issuer, ssl_cipher
                  FROM mysql.user WHERE User NOT LIKE 'mysql.%' ORDER BY 1, 2\
                  """,
                  row ->
                      new ServerAccount(
                          row.text(0),
                          row.text(1),
                          row.text(2),
                          row.flag(3),
                          requireClause(row),
                          row.number(5))))
          : Optional.empty();
    }
  }

  private static String requireClause(ResultRow row) {
    return switch (row.text(4)) {
      case "" -> "";
      case "ANY" -> " REQUIRE SSL";
      case "X509" -> " REQUIRE X509";
      default ->
          IntStream.range(0, 3)
              .filter(i -> !row.text(6 + i).isEmpty())
              .mapToObj(
                  i ->
                      "%s '%s'"
                          .formatted(
                              List.of("SUBJECT", "ISSUER", "CIPHER").get(i),
                              row.text(6 + i).replace("\\", "\\\\").replace("'", "''")))
              .collect(joining(" AND ", " REQUIRE ", ""));
    };
  }

  /** As information_schema prints a definer. */
  String name() {
    return user + "@" + host;
  }

  /** As SHOW GRANTS prints it. */
  String sql() {
    return Sql.name(user) + "@" + Sql.name(host);
  }

  /**
   * The statement that creates the account. One that can sign in gets a random password, which the
   * server prints. A locked account gets no password, and before MySQL 8.0.18, which cannot make a
   * random one, every account is created locked.
   */
  String createStatement(int serverVersion) {
    String password = serverVersion >= 80018 ? " IDENTIFIED BY RANDOM PASSWORD" : "";
    return "CREATE USER IF NOT EXISTS %s%s%s%s%s;"
        .formatted(
            sql(),
            locked ? "" : password,
            tls,
            maxConnections == 0 ? "" : " WITH MAX_USER_CONNECTIONS " + maxConnections,
            locked || password.isEmpty() ? " ACCOUNT LOCK" : "");
  }
}
