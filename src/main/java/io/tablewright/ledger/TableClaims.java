package io.tablewright.ledger;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * Writes one work's rows of {@code _tw_claims}. The table's name is the primary key there, so two
 * jobs can never work on the same table at once.
 */
record TableClaims(OwnedDatabase database, WorkId work) {
  /**
   * Claims the tables in one transaction, which rolls back if other work has claimed any of them.
   */
  void claim(Collection<String> names, boolean releaseOthers) {
    LedgerTables tables = new LedgerTables(database.name());
    String key = "work = '" + work.id() + "'";
    Set<String> wanted = new TreeSet<>(work.isPreview() ? List.of() : names);
    String claims = tables.claims().sql();
    try (Session session = database.session()) {
      TransactionLimits.writeOrStall(
          List.of(database),
          () -> "The list of this work's tables in " + tables.claims(),
          () ->
              session.transaction(
                  () -> {
                    if (releaseOthers) {
                      session.execute("DELETE FROM " + claims + " WHERE " + key);
                    }
                    if (!wanted.isEmpty()) {
                      session.execute(
                          "INSERT INTO %s (name, work) VALUES %s ON DUPLICATE KEY UPDATE name = name"
                              .formatted(
                                  claims,
                                  Sql.list(
                                      wanted,
                                      name -> "(%s, '%s')".formatted(Sql.text(name), work.id()))));
                      session
                          .first(
                              "SELECT CONCAT(w.kind, ' ', w.namespace, '/', w.name), c.name FROM %s c JOIN %s w USING (work) WHERE c.name IN (%s) AND NOT c.%s"
                                  .formatted(
                                      claims,
                                      tables.work().sql(),
                                      Sql.list(wanted, Sql::text),
                                      key),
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
                    return 0L;
                  }));
    }
  }
}
