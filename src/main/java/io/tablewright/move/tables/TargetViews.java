package io.tablewright.move.tables;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Creates a move's views, once the tables and functions of all its databases exist. */
public final class TargetViews {
  private TargetViews() {}

  /** A view that a target lacks, with its CREATE statement. */
  public record View(OwnedDatabase target, String name, String statement) {}

  /**
   * Creates the views. The list has each database's views in a valid order, but one may select from
   * another database's view. It is tried again once others have been created.
   */
  public static void create(List<View> views) {
    List<View> pending = views;
    while (!pending.isEmpty()) {
      Map<View, SqlError> refused = new LinkedHashMap<>();
      pending.stream()
          .collect(groupingBy(View::target, LinkedHashMap::new, toList()))
          .forEach((target, own) -> refused.putAll(tryToCreate(target, own)));
      if (refused.size() == pending.size()) {
        View view = pending.get(0);
        throw refusal(view.target(), "view " + view.name(), requireNonNull(refused.get(view)));
      }
      pending = List.copyOf(refused.keySet());
    }
  }

  /** Returns the views that select from something that does not exist. */
  private static Map<View, SqlError> tryToCreate(OwnedDatabase target, List<View> views) {
    Map<View, SqlError> refused = new LinkedHashMap<>();
    try (Session session = target.ddlSession()) {
      for (View view : views) {
        try {
          session.execute(view.statement());
        } catch (SqlError e) {
          if (e.code() != SqlError.NO_SUCH_TABLE) {
            throw refusal(target, "view " + view.name(), e);
          }
          refused.put(view, e);
        }
      }
    }
    return refused;
  }

  /** The failure for a table, trigger or view that the target does not accept. */
  static Problem refusal(OwnedDatabase target, String object, SqlError error) {
    error.throwIfEnvironmental();
    return Problem.failure(
            Reason.UnsupportedTable,
            "%s refuses to create %s: %s.".formatted(target, object, error.unredactedMessage()))
        .withRemedy(
            "Choose a target that accepts the source's definitions, or exclude the table or view"
                + " from the move.");
  }
}
