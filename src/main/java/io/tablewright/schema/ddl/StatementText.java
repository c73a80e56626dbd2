package io.tablewright.schema.ddl;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A statement's text without its comments, in which table names can be replaced. That lets the dry
 * run send the statement to scratch tables.
 */
public final class StatementText {
  private static final Pattern NEAR = Pattern.compile("near '(.*)' at line \\d+$", Pattern.DOTALL);
  private static final int EXCERPT_LENGTH = 40;

  /** One token or, if {@code table} is set, a table name that starts at that token. */
  private record Piece(Token token, @Nullable TableName table) {}

  private final String source;
  private final List<Piece> pieces = new ArrayList<>();

  /** {@code source} is the whole script as the user wrote it, and locates syntax errors. */
  StatementText(String source) {
    this.source = source;
  }

  StatementText add(List<Token> tokens) {
    tokens.forEach(token -> pieces.add(new Piece(token, null)));
    return this;
  }

  /**
   * Adds keywords that the user did not write. Their trailing space makes {@link #render} set them
   * apart from their neighbours.
   */
  StatementText add(String keywords, Token near) {
    return add(List.of(new Token(Token.Kind.WORD, keywords + " ", near.start())));
  }

  StatementText add(TableName table, Token first) {
    pieces.add(new Piece(first, table));
    return this;
  }

  /** The tokens other than table names. */
  public List<Token> tokens() {
    return pieces.stream().filter(piece -> piece.table() == null).map(Piece::token).toList();
  }

  List<TableName> tables() {
    return pieces.stream().map(Piece::table).filter(Objects::nonNull).distinct().toList();
  }

  /** Every word that could be a table name. Includes all the tables that a query uses, and more. */
  public Set<String> names() {
    return pieces.stream()
        .filter(piece -> piece.token().isName())
        .map(piece -> piece.table() == null ? piece.token().name() : piece.table().table())
        .collect(toSet());
  }

  StatementText withTables(UnaryOperator<TableName> substitute) {
    StatementText changed = new StatementText(source);
    pieces.forEach(
        piece ->
            changed.pieces.add(
                piece.table() == null
                    ? piece
                    : new Piece(piece.token(), substitute.apply(piece.table()))));
    return changed;
  }

  StatementText insertAfterFirstTable(String keywords) {
    StatementText longer = new StatementText(source);
    boolean added = false;
    for (Piece piece : pieces) {
      longer.pieces.add(piece);
      if (piece.table() != null && !added) {
        longer.add(keywords, piece.token());
        added = true;
      }
    }
    return longer;
  }

  /**
   * Adds OR REPLACE and a definer to a view as SHOW CREATE VIEW prints it, which always begins with
   * CREATE ALGORITHM=value.
   *
   * @param definer the quoted account, or empty for none
   */
  StatementText withOrReplace(String definer) {
    int afterAlgorithm = 4;
    Token create = pieces.get(0).token();
    StatementText replacing =
        new StatementText(source).add(List.of(create)).add("OR REPLACE", create);
    replacing.pieces.addAll(pieces.subList(1, afterAlgorithm));
    if (!definer.isEmpty()) {
      replacing.add("DEFINER=" + definer, create);
    }
    replacing.pieces.addAll(pieces.subList(afterAlgorithm, pieces.size()));
    return replacing;
  }

  /**
   * Qualifies each call of a stored function with the database.
   *
   * @param functions the names of the database's functions, in lower case
   * @param stubs the function to call in place of another, if there is one
   */
  public StatementText qualifyFunctions(
      Set<String> functions, Function<String, Optional<String>> stubs, String database) {
    StatementText qualified = new StatementText(source);
    for (int i = 0; i < pieces.size(); i++) {
      Piece piece = pieces.get(i);
      TableName written = piece.table();
      String name = written == null ? piece.token().name() : written.table();
      // The first table name is the view's own, which a column list may follow.
      boolean call =
          i > 0
              && i + 1 < pieces.size()
              && piece.token().isName()
              && pieces.get(i + 1).token().is("(")
              && !pieces.get(i - 1).token().is(".")
              && (written == null || !qualified.tables().isEmpty());
      Optional<String> callee =
          !call
              ? Optional.empty()
              : stubs
                  .apply(name)
                  .or(
                      () ->
                          Optional.of(name)
                              .filter(
                                  _name ->
                                      written == null
                                          && functions.contains(name.toLowerCase(Locale.ROOT))));
      qualified.pieces.add(
          callee
              .map(function -> new Piece(piece.token(), new TableName(database, function)))
              .orElse(piece));
    }
    return qualified;
  }

  /** The SQL, with each table name replaced by what {@code substitute} returns for it. */
  public String render(UnaryOperator<TableName> substitute) {
    return render(substitute, new TreeMap<>());
  }

  /**
   * Also fills {@code origins}, which maps each piece's offset in the result to its offset in the
   * source.
   */
  private String render(UnaryOperator<TableName> substitute, Map<Integer, Integer> origins) {
    StringBuilder text = new StringBuilder();
    int previousEnd = -1;
    for (Piece piece : pieces) {
      Token token = piece.token();
      boolean verbatim = piece.table() == null && !token.text().endsWith(" ");
      // Two minus signs would open a comment if a space came to follow them.
      boolean adjacent =
          token.start() == previousEnd
              && verbatim
              && !(token.is("-") && text.charAt(text.length() - 1) == '-');
      text.append(text.isEmpty() || adjacent ? "" : " ");
      origins.put(text.length(), token.start());
      text.append(
          piece.table() == null
              ? token.text().stripTrailing()
              : substitute.apply(piece.table()).sql());
      previousEnd = verbatim ? token.end() : -1;
    }
    return text.toString();
  }

  /**
   * Turns MySQL's syntax error for the rendered SQL into a problem that has the line and column in
   * the user's text.
   */
  public Problem syntaxError(UnaryOperator<TableName> substitute, SqlError error) {
    NavigableMap<Integer, Integer> origins = new TreeMap<>();
    String text = render(substitute, origins);
    Matcher near = NEAR.matcher(error.unredactedMessage());
    String rest = near.find() ? near.group(1) : "";
    int offset =
        Math.max(0, text.endsWith(rest) ? text.length() - rest.length() : text.indexOf(rest));
    Map.Entry<Integer, Integer> token = origins.floorEntry(offset);
    return Lexer.syntaxError(
        source,
        Math.min(source.length(), token.getValue() + offset - token.getKey()),
        rest.isEmpty()
            ? "the statement ends too soon"
            : "MySQL does not expect '%s'"
                .formatted(rest.substring(0, Math.min(rest.length(), EXCERPT_LENGTH))));
  }

  public boolean startsWith(String keyword) {
    return pieces.get(0).token().is(keyword);
  }

  /** The beginning of the statement, to identify it in a message. */
  public String excerpt() {
    String text = render(name -> TableName.unqualified(name.table()));
    return text.length() > 2 * EXCERPT_LENGTH ? text.substring(0, 2 * EXCERPT_LENGTH) + "…" : text;
  }
}
