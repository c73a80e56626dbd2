package io.tablewright.testing;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** What the product has left in a database. */
public final class Leftovers {
  private static final Set<String> LEDGER =
      Set.of("_tw_work", "_tw_markers", "_tw_claims", "_tw_fences");

  private Leftovers() {}

  /** The names of the product's tables and triggers, other than the ledger's tables. */
  public static List<String> in(TestDatabase database) {
    return Stream.concat(
            database.tables().stream(),
            database.query("SHOW TRIGGERS").stream().map(row -> row.get(0)))
        .filter(name -> name.startsWith("_tw_") && !LEDGER.contains(name))
        .toList();
  }

  /** The definition and checksum of every table but the ledger's, and every trigger. */
  public static List<Object> fingerprint(TestDatabase database) {
    List<Object> all = new ArrayList<>(database.query("SHOW TRIGGERS"));
    for (String table : database.tables()) {
      if (!LEDGER.contains(table)) {
        all.add(database.query("SHOW CREATE TABLE `" + table + "`"));
        all.add(database.query("CHECKSUM TABLE `" + table + "`"));
      }
    }
    return all;
  }
}
