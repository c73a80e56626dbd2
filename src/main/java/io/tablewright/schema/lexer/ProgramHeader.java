package io.tablewright.schema.lexer;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.sql.TableName;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The beginning of a statement that creates, alters or drops a stored program.
 *
 * @param verb CREATE, ALTER or DROP
 * @param conditional whether the statement has IF EXISTS or IF NOT EXISTS
 * @param definer the tokens of the account after {@code DEFINER =}, or none
 * @param name the program's name, with an empty database unless the statement gives one
 * @param rest the tokens after the name
 */
public record ProgramHeader(
    String verb,
    Type type,
    boolean conditional,
    List<Token> definer,
    TableName name,
    List<Token> rest) {

  /** The kinds of stored program, named as in SQL. */
  public enum Type {
    @JsonProperty("TRIGGER")
    TRIGGER,
    @JsonProperty("FUNCTION")
    FUNCTION,
    @JsonProperty("PROCEDURE")
    PROCEDURE,
    @JsonProperty("EVENT")
    EVENT
  }

  private static final String[] TYPES = {"TRIGGER", "FUNCTION", "PROCEDURE", "EVENT"};

  /** Returns nothing if the tokens begin another kind of statement. */
  public static Optional<ProgramHeader> read(List<Token> tokens) {
    TokenCursor cursor = new TokenCursor(tokens);
    Token verb = cursor.next();
    if (!verb.is("CREATE", "ALTER", "DROP")) {
      return Optional.empty();
    }
    List<Token> definer = new ArrayList<>();
    if (cursor.accept("DEFINER", "=")) {
      do {
        definer.add(cursor.next());
      } while (!cursor.atEnd()
          && !cursor.peek().is("VIEW", "SQL")
          && (!cursor.peek().is(TYPES) || definer.get(definer.size() - 1).is("@")));
    }
    if (!cursor.peek().is(TYPES)) {
      return Optional.empty();
    }
    Type type = Type.valueOf(cursor.next().text().toUpperCase(Locale.ROOT));
    boolean conditional = cursor.accept("IF", "EXISTS") || cursor.accept("IF", "NOT", "EXISTS");
    TableName name = cursor.tableName("");
    return Optional.of(
        new ProgramHeader(
            verb.text().toUpperCase(Locale.ROOT), type, conditional, definer, name, cursor.rest()));
  }

  public boolean creates() {
    return verb.equals("CREATE");
  }

  public boolean drops() {
    return verb.equals("DROP");
  }

  /** The tokens of the program's body, which are none if the statement has no body. */
  public List<Token> body() {
    TokenCursor cursor = new TokenCursor(rest);
    switch (type) {
      case TRIGGER -> {
        cursor.until("ROW");
        cursor.next();
        if (cursor.accept("FOLLOWS") || cursor.accept("PRECEDES")) {
          cursor.next();
        }
      }
      case EVENT -> {
        cursor.until("DO");
        cursor.next();
      }
      case PROCEDURE -> {
        cursor.group();
        while (cursor.peek().kind() == Token.Kind.STRING
            || cursor
                .peek()
                .is(
                    "COMMENT",
                    "LANGUAGE",
                    "SQL",
                    "NOT",
                    "DETERMINISTIC",
                    "CONTAINS",
                    "NO",
                    "READS",
                    "MODIFIES",
                    "DATA",
                    "SECURITY",
                    "DEFINER",
                    "INVOKER")) {
          cursor.next();
        }
      }
      case FUNCTION -> cursor.until("RETURN", "BEGIN", "IF", "CASE", "LOOP", "WHILE", "REPEAT");
    }
    return cursor.rest();
  }
}
