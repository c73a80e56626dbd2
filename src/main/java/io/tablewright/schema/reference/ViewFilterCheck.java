package io.tablewright.schema.reference;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import java.util.List;

/** Refuses a view that a replica would create although it lacks something that the view uses. */
public final class ViewFilterCheck {
  private ViewFilterCheck() {}

  /**
   * {@code statement} defines the view, and runs in {@code mode} with the view's database as
   * default.
   */
  public static void require(
      FilterCheck filters, TableName view, String statement, SqlMode mode, ServerInfo server) {
    if (!filters.hasFilters()) {
      return;
    }
    // An unqualified function may be a built-in one.
    List<TableName> used =
        ObjectReferenceScanner.scan(Lexer.tokenize(statement, mode, server.version())).stream()
            .filter(
                reference ->
                    reference.kind() == ObjectReference.Kind.TABLE
                        || !reference.database().isEmpty())
            .map(reference -> reference.resolve(view.database()))
            .toList();
    filters.requireAvailable(view, used, "the first is a view that uses the second");
  }
}
