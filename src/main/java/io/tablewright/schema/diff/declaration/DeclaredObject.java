package io.tablewright.schema.diff.declaration;

import io.tablewright.schema.diff.definition.TokenText;
import io.tablewright.schema.diff.definition.ViewHeader;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.CreateTable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A declared table or view, as the user wrote it.
 *
 * @param view the view's header, or empty for a table
 * @param indexes the separate CREATE INDEX statements for a table
 */
public record DeclaredObject(
    String name,
    DeclaredStatement create,
    Optional<ViewHeader> view,
    List<DeclaredStatement> indexes) {
  public boolean isView() {
    return view.isPresent();
  }

  DeclaredObject withIndex(DeclaredStatement index) {
    return new DeclaredObject(
        name, create, view, Stream.concat(indexes.stream(), Stream.of(index)).toList());
  }

  /** The table named after LIKE, for CREATE TABLE … LIKE. */
  public Optional<String> likeTable() {
    TokenCursor cursor = new TokenCursor(create.tail());
    return cursor.accept("LIKE") || cursor.accept("(", "LIKE")
        ? Optional.of(cursor.next().name())
        : Optional.empty();
  }

  /** The value of the AUTO_INCREMENT table option. It applies only when the table is created. */
  public Optional<String> autoIncrement() {
    TokenCursor cursor = new TokenCursor(create.tail());
    cursor.until("AUTO_INCREMENT");
    cursor.next();
    cursor.accept("=");
    return Optional.of(cursor.next().text()).filter(value -> value.matches("\\d+"));
  }

  /**
   * Whether the declaration has exactly the tokens that MySQL prints, apart from the AUTO_INCREMENT
   * option.
   */
  public boolean isPrintedAs(CreateTable printed) {
    TokenCursor cursor = new TokenCursor(create.tail());
    List<Token> written = new ArrayList<>(cursor.until("AUTO_INCREMENT"));
    if (cursor.accept("AUTO_INCREMENT", "=")) {
      cursor.next();
    }
    written.addAll(cursor.rest());
    String text = "(" + String.join(",", printed.elements()) + ") " + printed.options();
    return indexes.isEmpty()
        && written.stream()
            .map(Token::text)
            .toList()
            .equals(Lexer.tokenize(text).stream().map(Token::text).toList());
  }

  /** The constraint names that the user wrote, in lower case. MySQL generates all others. */
  public Set<String> constraintNames() {
    Set<String> names = new HashSet<>();
    List<Token> tokens = create.tail();
    for (int i = 1; i < tokens.size(); i++) {
      if (tokens.get(i - 1).is("CONSTRAINT")) {
        names.add(TokenText.lower(tokens.get(i).name()));
      }
    }
    return names;
  }

  /** The index names that the user wrote, in lower case. */
  public Set<String> indexNames() {
    Set<String> names = new HashSet<>();
    List<Token> tokens = new ArrayList<>(create.tail());
    indexes.forEach(index -> tokens.addAll(Lexer.tokenize(index.head(), index.file().mode(), 0)));
    for (int i = 1; i < tokens.size(); i++) {
      Token before = tokens.get(i - 1);
      if (before.is("KEY", "INDEX", "UNIQUE", "FULLTEXT", "SPATIAL")
          || (before.is("CONSTRAINT") && i + 1 < tokens.size() && tokens.get(i + 1).is("UNIQUE"))) {
        names.add(TokenText.lower(tokens.get(i).name()));
      }
    }
    return names;
  }
}
