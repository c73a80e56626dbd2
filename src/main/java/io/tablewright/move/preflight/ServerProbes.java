package io.tablewright.move.preflight;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Finds out facts about a server's functions, views and accounts that information_schema does not
 * show, without running the application's code.
 */
record ServerProbes(OwnedDatabase database, Session session) {
  private static final int NO_SUCH_USER = 1449;
  private static final int NAMED_ARGUMENT_TO_STORED_FUNCTION = 1584;

  /** A view's tables, columns, functions or definer are missing, or its definer lacks rights. */
  private static final Set<Integer> UNUSABLE_VIEW =
      Set.of(SqlError.ACCESS_DENIED, 1142, 1143, 1356, 1370, NO_SUCH_USER);

  /**
   * Whether the server takes {@code name(...)} for a stored function, and not for a keyword or a
   * built-in or loadable function. Its parser rejects a named argument with a code of its own for
   * stored functions, whether or not one exists.
   */
  boolean isStoredFunctionName(String name) {
    // Some built-in functions are keywords, which quotes would turn into ordinary names.
    String written = name.matches("[A-Za-z_]\\w*") ? name : Sql.name(name);
    try {
      prepare("DO " + written + "(NULL AS a)");
      return false;
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      return e.code() == NAMED_ARGUMENT_TO_STORED_FUNCTION;
    }
  }

  public boolean isUsableView(TableName view) {
    try {
      prepare("SELECT * FROM " + view.sql());
      return true;
    } catch (SqlError e) {
      if (UNUSABLE_VIEW.contains(e.code())) {
        return false;
      }
      throw e;
    }
  }

  private void prepare(String statement) {
    session.execute(
        "SET @tw_probe = %s; PREPARE tw_probe FROM @tw_probe; DEALLOCATE PREPARE tw_probe"
            .formatted(Sql.text(statement)));
  }

  /**
   * Whether the account, given as user@host, does not exist. Our account cannot read mysql.user,
   * but MySQL warns of a trigger's unknown definer. The trigger goes on an empty table of ours, so
   * that none of the application's is locked.
   */
  boolean lacksAccount(String account) {
    if (account.equals(session.text("SELECT CURRENT_USER()"))) {
      return false;
    }
    TableName table =
        database.table("definer").internalName(database.ledger().work().id(), "probe");
    String drop = "DROP TABLE IF EXISTS " + table.sql();
    List<Long> warnings = new ArrayList<>();
    try (Session ddl = database.ddlSession()) {
      try {
        new StatementBatch()
            .add(drop)
            .add("CREATE TABLE " + table.sql() + " (id INT PRIMARY KEY)")
            .add(
                "CREATE DEFINER = %s TRIGGER %2$s BEFORE INSERT ON %2$s FOR EACH ROW BEGIN END"
                    .formatted(Sql.account(account), table.sql()))
            .addQuery("SHOW WARNINGS", row -> warnings.add(row.number(1)))
            .add(drop)
            .run(ddl);
      } catch (SqlError e) {
        ddl.execute(drop);
        // Our account may not be allowed to name this definer. That error is reported later, when
        // the trigger or view itself is created.
        if (!e.isDenied()) {
          throw e;
        }
      }
    }
    return warnings.contains((long) NO_SUCH_USER);
  }
}
