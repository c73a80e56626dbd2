package io.tablewright.script.statement;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.ddl.InputLimits;
import io.tablewright.schema.lexer.PastedText;
import io.tablewright.schema.lexer.ScriptSplitter;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * The statements of one file, or of a migration's {@code sql}. They run in {@link ScriptPart}s:
 *
 * <ul>
 *   <li>Consecutive table changes are one part, and so share their copies and their cutover.
 *   <li>The data statements of one transaction are one part. As in MySQL, DDL ends a transaction.
 *   <li>Any other statement is a part by itself.
 * </ul>
 */
public final class Script {

  private static final int MAX_VARIABLES = 1_000;

  /**
   * The first version of MySQL 8.0. A versioned comment for a later one may be skipped by a server.
   */
  private static final int OLDEST_SERVER = 80011;

  private final List<SqlStatement> statements;
  private final List<StatementKind> kinds = new ArrayList<>();

  /** Whether each statement is inside a transaction. */
  private final List<Boolean> inTransaction = new ArrayList<>();

  /** For each position, a digest of the statements before it. */
  private final List<String> digests = new ArrayList<>(List.of(""));

  private final Set<String> userVariables = new TreeSet<>();
  private final Set<String> settings = new TreeSet<>();

  /**
   * Throws a {@link Problem} that names the first statement which cannot run.
   *
   * @param file the name for messages, or empty
   * @param wrapped whether the file's tool runs it in a transaction
   */
  public Script(String file, String sql, boolean wrapped, StatementRules rules) {
    try {
      InputLimits.requireScript(sql);
    } catch (Problem tooLarge) {
      throw file.isEmpty() ? tooLarge : tooLarge.withContext("In " + file + ":");
    }
    statements =
        ScriptSplitter.split(file, sql, rules.server().sqlMode(), rules.server().version());
    boolean autocommit = !wrapped;
    boolean begun = false;
    for (SqlStatement statement : statements) {
      StatementKind kind = StatementKind.of(statement);
      try {
        rules.require(statement, kind);
      } catch (Problem refusal) {
        throw statement.locate(refusal).nothingChanged();
      }
      SetStatement set = SetStatement.read(statement);
      set.assignments().stream()
          .map(SetStatement.Assignment::name)
          .filter(SetStatement.RESTORED::contains)
          .forEach(settings::add);
      autocommit = set.autocommit().orElse(autocommit);
      begun = kind == StatementKind.BEGIN || (begun && joinsTransaction(kind));
      // Changing autocommit commits, which must not happen apart from the script's record.
      boolean transactional = (begun || !autocommit) && set.autocommit().isEmpty();
      // A locking read belongs to the transaction that relies on its lock.
      boolean locksRows =
          kind == StatementKind.SESSION
              && statement.has("SELECT")
              && statement.has("UPDATE", "SHARE");
      kinds.add(transactional && locksRows ? StatementKind.DATA : kind);
      inTransaction.add(transactional);
      digests.add(Digests.of(List.of(digests.get(digests.size() - 1), statement.digest())));
      userVariables.addAll(UserVariables.in(statement.tokens()));
    }
    if (userVariables.size() > MAX_VARIABLES) {
      throw Problem.failure(
              Reason.LimitExceeded,
              "%s has %d user variables, and the limit is %d."
                  .formatted(
                      file.isEmpty() ? "The SQL" : file, userVariables.size(), MAX_VARIABLES))
          .withRemedy("Split it.");
    }
  }

  private static boolean joinsTransaction(StatementKind kind) {
    return kind == StatementKind.DATA
        || kind == StatementKind.SESSION
        || kind == StatementKind.NO_EFFECT;
  }

  /**
   * Whether the text holds more than table changes. The answer decides under which id work is
   * recorded, so it depends on no server. Text that holds only table changes under either rule for
   * backslashes is not a script.
   */
  public static boolean isScript(String sql) {
    List<Boolean> readings = new ArrayList<>();
    for (SqlMode mode : List.of(SqlMode.PLAIN, SqlMode.PLAIN.with("NO_BACKSLASH_ESCAPES"))) {
      try {
        readings.add(
            ScriptSplitter.split("", PastedText.normalize(sql), mode, OLDEST_SERVER).stream()
                .anyMatch(
                    statement ->
                        StatementKind.of(statement) != StatementKind.TABLE_CHANGE
                            && !togglesKeys(statement)));
      } catch (Problem _unbalanced) {
        // The other rule decides. If neither can read the text, the migration's parser says why.
      }
    }
    return !readings.isEmpty() && !readings.contains(false);
  }

  /** Earlier releases ran ALTER TABLE … DISABLE KEYS as a migration, which must keep its id. */
  private static boolean togglesKeys(SqlStatement statement) {
    return StatementKind.of(statement) == StatementKind.NO_EFFECT
        && statement.tokens().get(0).is("ALTER");
  }

  public int size() {
    return statements.size();
  }

  public SqlStatement statement(int position) {
    return statements.get(position);
  }

  /**
   * A digest of the statements before the position, or an empty text if there is no such position.
   */
  public String digestBefore(int position) {
    return position >= 0 && position < digests.size() ? digests.get(position) : "";
  }

  /** The part that starts at the position. */
  public ScriptPart partAt(int from) {
    StatementKind kind = kinds.get(from);
    int to = from + 1;
    for (int next = to; next < size() && continues(kind, from, next); next++) {
      to = kinds.get(next) == kind ? next + 1 : to;
    }
    return new ScriptPart(
        kind,
        from,
        to,
        IntStream.range(from, to)
            .filter(
                i -> i == from || kinds.get(i).hasEffect() || kinds.get(i) == StatementKind.SESSION)
            .mapToObj(statements::get)
            .toList());
  }

  private boolean continues(StatementKind kind, int from, int next) {
    StatementKind other = kinds.get(next);
    if (kind == StatementKind.TABLE_CHANGE) {
      return other == kind || (!other.hasEffect() && other != StatementKind.SESSION);
    }
    return kind == StatementKind.DATA
        && inTransaction.get(from)
        && inTransaction.get(next)
        && joinsTransaction(other);
  }

  /**
   * The statements that one migration runs, between two positions where a part once began and
   * ended.
   */
  public List<SqlStatement> statementsOfPart(int from, int to) {
    return IntStream.range(from, to)
        .filter(i -> kinds.get(i).hasEffect())
        .mapToObj(statements::get)
        .toList();
  }

  /** The statements that change tables, indexes, views or triggers. */
  public List<SqlStatement> tableChanges() {
    return IntStream.range(0, size())
        .filter(i -> kinds.get(i) == StatementKind.TABLE_CHANGE)
        .mapToObj(statements::get)
        .toList();
  }

  /** Several parts as one migration, whose copies run the data statements among them. */
  public ScriptPart copiedPart(int from, int to) {
    return new ScriptPart(StatementKind.TABLE_CHANGE, from, to, statementsOfPart(from, to));
  }

  /** The parts from the position on. */
  public List<ScriptPart> partsFrom(int position) {
    List<ScriptPart> parts = new ArrayList<>();
    for (int at = position; at < size(); at = parts.get(parts.size() - 1).to()) {
      parts.add(partAt(at));
    }
    return parts;
  }

  /** Every word that could name a table, a view or a trigger. */
  public Set<String> names() {
    Set<String> names = new HashSet<>();
    statements.forEach(
        statement ->
            statement.tokens().stream()
                .filter(Token::isName)
                .forEach(token -> names.add(token.name())));
    return names;
  }

  /** The user variables that the script names, in lower case. */
  public Set<String> userVariables() {
    return userVariables;
  }

  /** The system variables that the script sets, and that a resume must restore. */
  public Set<String> settings() {
    return settings;
  }
}
