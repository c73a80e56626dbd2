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

/** The views that come along: those over nothing but what is moved. A revert takes none. */
public final class MovedViews {
  private final OwnedDatabase source;
  private final List<String> excluded;
  private final Map<String, String> statements = new LinkedHashMap<>();
  private final List<String> notes = new ArrayList<>();

  /** Besides the tables, the views that stay behind or are still being looked into. */
  private final ObjectsLeftBehind leftBehind;

  MovedViews(OwnedDatabase source, ResolvedMove course, ObjectsLeftBehind tables) {
    this.source = source;
    excluded = course.selection().exclude();
    leftBehind = new ObjectsLeftBehind(new HashSet<>(tables.names()), tables.fold());
    if (!course.isRevert()) {
      try (Session session = source.session()) {
        Set<String> all = new TreeSet<>(new Catalog(session).views(source.name()));
        all.forEach(view -> addView(session, view, all));
      }
    }
  }

  /** A view comes after those that it selects from, and only if they come too. */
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

  /** The statement for each by its name, in an order in which they can be created. */
  public Map<String, String> statements() {
    return statements;
  }

  public List<String> notes() {
    return notes;
  }
}
