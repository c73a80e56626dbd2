package io.tablewright.move.objects;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.layout.ResolvedMove;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * Finds the views that move: those that select only from tables and views that move under their own
 * names. A revert moves no view.
 */
public final class MovedViews {
  private final OwnedDatabase source;
  private final List<String> excluded;
  private final Map<String, String> statements = new LinkedHashMap<>();
  private final List<String> notes = new ArrayList<>();

  /**
   * The tables left behind, the views that stay, and the views that {@link #addView} is still
   * examining.
   */
  private final ObjectsLeftBehind leftBehind;

  MovedViews(OwnedDatabase source, ResolvedMove move, ObjectsLeftBehind tables) {
    this.source = source;
    excluded = move.selection().exclude();
    leftBehind = new ObjectsLeftBehind(new HashSet<>(tables.names()), tables.fold());
    if (!move.isRevert()) {
      try (Session session = source.session()) {
        Set<String> all = new TreeSet<>(new Catalog(session).views(source.name()));
        all.forEach(view -> addView(session, view, all));
      }
    }
  }

  /**
   * Adds the views that this view selects from, and then the view itself if all that it uses is
   * moved.
   */
  private void addView(Session session, String view, Set<String> all) {
    if (statements.containsKey(view) || leftBehind.names().contains(view)) {
      return;
    }
    leftBehind.names().add(view);
    if (excluded.stream()
        .anyMatch(pattern -> MoveSelection.matches(source.server().fold(pattern), view))) {
      return;
    }
    String create =
        session
            .first("SHOW CREATE VIEW " + source.table(view).sql(), row -> row.text(1))
            .orElseThrow();
    List<Token> tokens =
        Lexer.tokenize(
            create.substring(create.indexOf(Sql.name(view) + " AS ") + Sql.name(view).length()));
    tokens.stream()
        .filter(token -> token.isName() && all.contains(token.name()))
        .forEach(token -> addView(session, token.name(), all));
    Optional<String> missing = leftBehind.firstUsedBy(tokens);
    if (missing.isEmpty()) {
      leftBehind.names().remove(view);
      statements.put(view, create.replaceFirst("^CREATE", "CREATE OR REPLACE"));
    } else {
      notes.add(
          "View %s stays behind, because it selects from %s, which is not moved under that name."
              .formatted(view, missing.get()));
    }
  }

  /** Each view's CREATE statement by the view's name, in an order in which they can be run. */
  public Map<String, String> statements() {
    return statements;
  }

  /** The definers of the moved views, as user@host. */
  List<String> definers() {
    return statements.isEmpty()
        ? List.of()
        : source
            .read(
                session ->
                    session.query(
                        "SELECT TABLE_NAME, DEFINER FROM information_schema.VIEWS WHERE"
                            + " TABLE_SCHEMA = "
                            + Sql.text(source.name()),
                        row -> Map.entry(row.text(0), row.text(1))))
            .stream()
            .filter(view -> statements.containsKey(view.getKey()))
            .map(Map.Entry::getValue)
            .toList();
  }

  /** A note for the plan about each view that stays behind. */
  public List<String> notes() {
    return notes;
  }
}
