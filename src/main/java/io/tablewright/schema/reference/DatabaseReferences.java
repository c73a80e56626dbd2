package io.tablewright.schema.reference;

import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** Finds definitions that would still use one database after they were created in another. */
public final class DatabaseReferences {
  private final UnaryOperator<String> fold;
  private final String database;
  private final Pattern inString;

  /** {@code fold} gives the same text for all spellings of one name. */
  public DatabaseReferences(String database, UnaryOperator<String> fold) {
    this.fold = fold;
    this.database = fold.apply(database);
    inString = Pattern.compile("(?<![\\w$])" + Pattern.quote(this.database) + "`?\\.");
  }

  /** Whether the text names the database. If it has a PREPARE, its strings count too. */
  public boolean occurIn(String sql, SqlMode mode) {
    List<Token> tokens = Lexer.tokenize(sql, mode, Integer.MAX_VALUE);
    return ObjectReferenceScanner.scan(tokens).stream()
            .anyMatch(reference -> fold.apply(reference.database()).equals(database))
        || (tokens.stream().anyMatch(token -> token.is("PREPARE"))
            && tokens.stream()
                .anyMatch(
                    token ->
                        token.kind() == Token.Kind.STRING
                            && inString.matcher(fold.apply(token.text())).find()));
  }
}
