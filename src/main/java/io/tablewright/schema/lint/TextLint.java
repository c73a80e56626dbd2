package io.tablewright.schema.lint;

import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.ddl.InputLimits;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.PastedText;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Lints SQL text without a server, for {@code tablewright lint}. It has only the rules that can be
 * judged from the tokens.
 */
public final class TextLint {
  private static final Pattern ZERO_DATE = Pattern.compile("\\d{4}-(00-\\d\\d|\\d\\d-00).*");

  /** A finding, and the line of the text that it is about. */
  public record Located(int line, LintFinding finding) {}

  private final String sql;
  private final List<Located> found = new ArrayList<>();

  private TextLint(String text) {
    sql = PastedText.normalize(text);
  }

  /**
   * Lints a migration's statements. Throws a {@code Problem} for a mistake that would fail the
   * migration.
   */
  public static List<Located> ofStatements(String text, boolean allowUnsafe) {
    InputLimits.requireStatements(text);
    DdlScript.parse(text);
    return ofTableChanges(text, DdlScript.split(text), allowUnsafe);
  }

  /** Lints those statements of the text that change tables. */
  public static List<Located> ofTableChanges(
      String text, List<SqlStatement> statements, boolean allowUnsafe) {
    TextLint lint = new TextLint(text);
    for (DdlStatement statement :
        statements.isEmpty() ? List.<DdlStatement>of() : DdlScript.parse(statements)) {
      if (!allowUnsafe
          && (statement.kind() == DdlStatement.Kind.DROP_TABLE
              || statement.kind() == DdlStatement.Kind.TRUNCATE
              || statement.clauses().discardsData())) {
        lint.add(
            statement.text().tokens().get(0),
            "DiscardsData",
            "This discards data of %s, so it will wait for allowUnsafe."
                .formatted(statement.target().table()));
      }
    }
    return lint.check();
  }

  /**
   * Lints one file of a declared schema. Throws a {@code Problem} for a mistake that would fail the
   * migration.
   */
  public static List<Located> ofSchema(String name, String text, boolean managesPrograms) {
    TextLint lint = new TextLint(text);
    new Declaration(Map.of(name, text), List.of(), false, managesPrograms)
        .skipped(ServerInfo.TYPICAL)
        .forEach(skipped -> lint.add(skipped.first(), "StatementsSkipped", skipped.warning()));
    return lint.check();
  }

  private List<Located> check() {
    List<Token> tokens = Lexer.tokenize(sql);
    requireBalancedParentheses(tokens);
    for (List<Token> statement : Lexer.split(tokens, ";")) {
      TokenCursor cursor = new TokenCursor(statement);
      boolean creates = cursor.accept("CREATE", "TABLE");
      if (creates || cursor.accept("ALTER", "TABLE")) {
        cursor.accept("IF", "NOT", "EXISTS");
        String table = cursor.tableName("").table();
        if (creates && statement.stream().noneMatch(token -> token.is("PRIMARY", "LIKE"))) {
          add(
              statement.get(0),
              "NoPrimaryKey",
              "Table %s has no primary key. Add one.".formatted(table));
        }
        checkOptions(table, cursor);
      }
    }
    return found.stream().distinct().sorted(Comparator.comparingInt(Located::line)).toList();
  }

  private void requireBalancedParentheses(List<Token> tokens) {
    Deque<Token> open = new ArrayDeque<>();
    for (Token token : tokens) {
      if (token.is("(")) {
        open.push(token);
      } else if (token.is(")") && open.poll() == null) {
        throw Lexer.syntaxError(sql, token.start(), "this ) closes nothing");
      } else if (token.is(";") && !open.isEmpty()) {
        break;
      }
    }
    if (!open.isEmpty()) {
      throw Lexer.syntaxError(sql, open.getFirst().start(), "this ( is never closed");
    }
  }

  private void checkOptions(String table, TokenCursor cursor) {
    while (!cursor.atEnd()) {
      Token word = cursor.next();
      cursor.accept("=");
      String value = cursor.peek().name();
      if (word.is("ENGINE")
          && value.matches("(?i)MyISAM|MEMORY|ARCHIVE|CSV|MERGE|BLACKHOLE|FEDERATED")) {
        add(
            word,
            "NotInnoDb",
            "Table %s uses the %s engine, so it cannot be changed or moved while it is in use. Use InnoDB."
                .formatted(table, value));
      } else if (word.is("CHARSET", "SET", "COLLATE") && value.matches("(?i)utf8(mb3)?(_.*)?")) {
        add(
            word,
            "Utf8mb3",
            "Table %s uses utf8mb3, which is deprecated and cannot hold emoji. Use utf8mb4."
                .formatted(table));
      } else if (word.is("DEFAULT") && ZERO_DATE.matcher(value).matches()) {
        add(
            word,
            "ZeroDateDefault",
            "A column of %s defaults to %s, which strict SQL modes refuse. Use NULL or a real date."
                .formatted(table, value));
      }
    }
  }

  private void add(Token at, String rule, String message) {
    found.add(
        new Located(
            1 + (int) sql.chars().limit(at.start()).filter(c -> c == '\n').count(),
            new LintFinding(rule, message)));
  }
}
