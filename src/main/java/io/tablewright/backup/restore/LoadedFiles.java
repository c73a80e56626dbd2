package io.tablewright.backup.restore;

import io.tablewright.backup.format.HashTotal;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The table in which a target records the files that it has loaded. A file's row commits together
 * with the file's rows, so each file is loaded exactly once, whatever crashes.
 */
public record LoadedFiles(OwnedDatabase target) {
  private String table() {
    return target.table("files").internalName(target.ledger().work().id(), "loaded").sql();
  }

  public void create(Session ddl) {
    ddl.execute(
        "CREATE TABLE %s (path VARCHAR(100) CHARACTER SET ascii NOT NULL PRIMARY KEY, `rows` BIGINT NOT NULL, hash_sum BIGINT NOT NULL) ENGINE = InnoDB"
            .formatted(table()));
  }

  /** The loaded files, by path. */
  Map<String, HashTotal> read() {
    Map<String, HashTotal> files = new ConcurrentHashMap<>();
    try (Session session = target.session()) {
      session.stream(
          "SELECT path, `rows`, hash_sum FROM " + table(),
          row -> files.put(row.text(0), new HashTotal(row.number(1), row.number(2))));
    }
    return files;
  }

  void add(Session transaction, String path, HashTotal totals) {
    transaction.execute(
        "INSERT INTO %s VALUES (%s, %d, %d)"
            .formatted(table(), Sql.text(path), totals.rows(), totals.hashSum()));
  }
}
