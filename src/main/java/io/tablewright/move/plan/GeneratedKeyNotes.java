package io.tablewright.move.plan;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.MoveLayout;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import java.util.List;
import java.util.Optional;

/**
 * Says which tables a target will give an invisible primary key. A session cannot turn that off
 * without SESSION_VARIABLES_ADMIN, and such a target may depend on every table having a key.
 */
public final class GeneratedKeyNotes {
  private GeneratedKeyNotes() {}

  public static List<String> of(MoveLayout layout, List<OwnedDatabase> targets) {
    List<MoveLayout.MovedTable> keyless =
        layout.movedTables().stream()
            .filter(table -> !table.definition().indexNames().contains("PRIMARY"))
            .toList();
    return keyless.isEmpty()
        ? List.of()
        : targets.stream()
            .flatMap(target -> target.read(session -> note(target, session, keyless)).stream())
            .toList();
  }

  private static Optional<String> note(
      OwnedDatabase target, Session session, List<MoveLayout.MovedTable> keyless) {
    if (session.number("SELECT 0 /*!80030 + @@sql_generate_invisible_primary_key */") == 0) {
      return Optional.empty();
    }
    return Optional.of(
        "%s has sql_generate_invisible_primary_key on, so it adds the invisible primary key my_row_id when it creates: %s. To keep the definitions as they are: %s"
            .formatted(
                target,
                Sql.list(keyless, MoveLayout.MovedTable::finalName),
                target.server().platform().howToSet("sql_generate_invisible_primary_key", "OFF")));
  }
}
