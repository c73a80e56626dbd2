package io.tablewright.schema.ddl;

import io.tablewright.common.Problem;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Trigger;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Checks that SQL read from the ledger has a form that Tablewright writes. Such SQL becomes part of
 * later statements, so an edited ledger row must not be able to add a clause or a statement.
 */
public final class StoredSql {
  /** A regular expression for a name quoted by {@link Sql#name}. */
  public static final String NAME = "`(?:[^`]++|``)++`";

  /** A regular expression for the literal of a tenant value. */
  public static final String TENANT_VALUE = "(?:-?\\d++|_(?:utf8mb4|binary) x'\\p{XDigit}*+')";

  private static final Pattern TENANT_CONDITION = Pattern.compile(NAME + " = " + TENANT_VALUE);
  private static final Pattern VERSIONED_COMMENT_MARK = Pattern.compile("/\\*!\\d{5} |\\*/");
  private static final Pattern TIMING_AND_EVENT =
      Pattern.compile("(BEFORE|AFTER) (INSERT|UPDATE|DELETE)");
  private static final Set<String> FOREIGN_KEY_ACTIONS =
      Set.of("NO ACTION", "RESTRICT", "CASCADE", "SET NULL", "SET DEFAULT");

  private static final int NOT_PREPARABLE = 1295;
  private static final int TOO_MANY_PREPARED = 1461;

  private final OwnedDatabase database;

  public StoredSql(OwnedDatabase database) {
    this.database = database;
  }

  /** Whether the text compares one column with one of a tenant's values. */
  public static boolean isTenantCondition(String sql) {
    return TENANT_CONDITION.matcher(sql).matches();
  }

  /**
   * Whether ON DELETE and ON UPDATE are valid actions. They are the only parts of a foreign key
   * that go into SQL unquoted.
   */
  public static boolean hasKnownActions(ForeignKey key) {
    return FOREIGN_KEY_ACTIONS.contains(key.onDelete())
        && FOREIGN_KEY_ACTIONS.contains(key.onUpdate());
  }

  /**
   * Whether the text has balanced parentheses, no semicolon and no comment that the server skips.
   * Tablewright stores no such comment, and a comment could hide a quote from the server but not
   * from the lexer.
   */
  public boolean isOneStatement(String sql, SqlMode mode) {
    return tokens(sql, mode).isPresent();
  }

  /** Whether the text is one index, as SHOW CREATE TABLE prints it. */
  public boolean isIndex(String sql) {
    return isTableElement(sql, 0, "KEY");
  }

  /** Whether the text is one named check, as SHOW CREATE TABLE prints it. */
  public boolean isCheck(String sql) {
    return isTableElement(sql, 2, "CHECK");
  }

  private boolean isTableElement(String sql, int keywordIndex, String keyword) {
    List<Token> tokens = tokens(sql, SqlMode.PLAIN).orElse(List.of());
    TokenCursor cursor = new TokenCursor(tokens);
    cursor.until(",", "PARTITION", "REMOVE");
    return cursor.atEnd() && tokens.size() > keywordIndex && tokens.get(keywordIndex).is(keyword);
  }

  private Optional<List<Token>> tokens(String sql, SqlMode mode) {
    List<Token> tokens;
    try {
      tokens = Lexer.tokenize(sql, mode, database.server().version());
    } catch (Problem _unclosedQuote) {
      return Optional.empty();
    }
    int depth = 0;
    int end = 0;
    for (Token token : tokens) {
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      // MySQL also begins a comment at two minus signs and a DEL character.
      if (depth < 0 || token.is(";", "\177") || !isSpace(sql.substring(end, token.start()))) {
        return Optional.empty();
      }
      end = token.end();
    }
    return depth == 0 && isSpace(sql.substring(end)) ? Optional.of(tokens) : Optional.empty();
  }

  private static boolean isSpace(String gap) {
    return VERSIONED_COMMENT_MARK.matcher(gap).replaceAll("").isBlank();
  }

  /** The first of the triggers whose CREATE TRIGGER would not be exactly one statement. */
  public Optional<Trigger> firstMalformed(Collection<Trigger> triggers) {
    if (triggers.isEmpty()) {
      return Optional.empty();
    }
    // The fence triggers of many tables differ only in their names.
    Set<List<String>> seen = new HashSet<>();
    try (Session session = database.adHocSession()) {
      for (Trigger trigger : triggers) {
        if (seen.add(List.of(trigger.firing(), trigger.body(), trigger.sqlMode()))
            && !(TIMING_AND_EVENT.matcher(trigger.firing()).matches()
                && parsesAsOneStatement(session, trigger))) {
          return Optional.of(trigger);
        }
      }
    }
    return Optional.empty();
  }

  /**
   * Asks the server whether the trigger parses as one statement. A body may hold semicolons, so
   * only MySQL's grammar can tell where it ends. PREPARE executes nothing and parses exactly one
   * statement. It reports that CREATE TRIGGER cannot be prepared only after parsing has succeeded.
   */
  private static boolean parsesAsOneStatement(Session session, Trigger trigger) {
    String create =
        "CREATE TRIGGER _tw_check %s ON _tw_check FOR EACH ROW %s"
            .formatted(trigger.firing(), trigger.body());
    try {
      session.execute(
          "SET sql_mode = %s, @_tw_check = %s"
              .formatted(Sql.text(trigger.sqlMode()), Sql.text(create)));
      session.execute("PREPARE _tw_check FROM @_tw_check");
      return true;
    } catch (SqlError e) {
      if (e.isEnvironmental() || e.code() == TOO_MANY_PREPARED) {
        throw e;
      }
      return e.code() == NOT_PREPARABLE;
    }
  }
}
