package io.tablewright.script.plan;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.script.batch.BatchRules;
import io.tablewright.script.batch.BatchedStatement;
import io.tablewright.script.run.ScriptShard;
import io.tablewright.script.session.StatementErrors;
import io.tablewright.script.session.UserSession;
import io.tablewright.script.statement.DataStatement;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Finds what would stop a statement other than a table change, without running it. */
record StatementChecks(ScriptShard shard, UserSession user, ScratchSchema scratch) {
  private static final int NOT_PREPARABLE = 1295;

  /** Unknown tables and columns, and a wrong number of values. */
  private static final Set<Integer> WRONG_NAMES = Set.of(SqlError.NO_SUCH_TABLE, 1054, 1136);

  /** Runs a SET that reads no table, so that later statements are planned under its settings. */
  void followSettings(SqlStatement statement) {
    if (statement.tokens().get(0).is("SET") && !statement.has("SELECT")) {
      try {
        user.executeIfReadOnly(statement);
      } catch (SqlError e) {
        e.throwIfEnvironmental();
        if (e.code() == SqlError.SYNTAX) {
          throw StatementErrors.refused(statement, e);
        }
        user.session().execute("COMMIT");
      }
    }
  }

  /**
   * Checks a data statement.
   *
   * @param uncertain whether the copy may lack a table or a column that the statement needs
   */
  void data(SqlStatement statement, DataStatement data, boolean uncertain) {
    boolean namesDatabase = !scratch.textOnCopy(statement).equals(statement.text());
    // A table may have the database's name, and then the text on the copy is wrong.
    parse(
        statement,
        scratch.textOnCopy(statement),
        uncertain || namesDatabase ? Set.of() : WRONG_NAMES);
    if (!uncertain) {
      shard.rows().require(statement, data, table -> table.in(scratch.name()));
    }
  }

  /** Has MySQL prepare the text on the copy, which runs nothing. */
  private void parse(SqlStatement statement, String text, Set<Integer> otherFatalErrors) {
    try {
      scratch.useSettings(user.serverSettings());
      scratch.session().execute("SET @_tw_text = " + Sql.text(text));
      scratch.session().execute("PREPARE _tw_check FROM @_tw_text");
    } catch (SqlError e) {
      if (e.code() == SqlError.SYNTAX || otherFatalErrors.contains(e.code())) {
        throw StatementErrors.refused(statement, e)
            .withRealName(scratch.name(), shard.database().name());
      }
      if (e.code() != NOT_PREPARABLE && !e.isDenied()) {
        e.throwIfEnvironmental();
      }
    }
  }

  /** Throws unless the statement can run in batches on the tables as they will be. */
  BatchedStatement batches(SqlStatement statement) {
    UnaryOperator<TableName> definitionOf =
        table ->
            table.database().equals(shard.database().name())
                    && shard.catalog().exists(table.in(scratch.name()))
                ? table.in(scratch.name())
                : table;
    return new BatchRules(shard.session(), shard.database(), definitionOf).cut(statement, user);
  }

  void program(SqlStatement statement, ProgramHeader header) {
    String privilege = header.type() == ProgramHeader.Type.EVENT ? "EVENT" : "CREATE ROUTINE";
    List<String> missing =
        Grants.read(shard.session())
            .missingOn(
                shard.database().name(),
                privilege.equals("EVENT")
                    ? List.of(privilege)
                    : List.of(privilege, "ALTER ROUTINE"));
    if (!missing.isEmpty()) {
      throw Problem.needsAction(
              Reason.MissingPrivilege,
              "The account lacks privileges for the statement at %s.".formatted(statement.place()))
          .withRemedy("Run %s.".formatted(String.join("; ", missing)));
    }
    parse(statement, statement.text(), Set.of());
  }

  /**
   * Whether the program exists, and the account may not read the definition that a revert would
   * need.
   */
  boolean isUnreadable(ProgramHeader header) {
    return StoredProgram.read(
            shard.session(), header.type(), header.name().in(shard.database().name()))
        .filter(present -> present.create().isEmpty())
        .isPresent();
  }

  /** Creates the table on the copy, where the query finds no rows. Returns whether that worked. */
  boolean createFromQuery(SqlStatement statement, boolean uncertain) {
    Set<String> databases = Set.copyOf(shard.session().query("SHOW DATABASES", row -> row.text(0)));
    List<Token> tokens = statement.tokens();
    // Another database's rows would really be copied.
    if (IntStream.range(1, tokens.size())
        .anyMatch(
            i ->
                tokens.get(i).is(".")
                    && databases.contains(tokens.get(i - 1).name())
                    && !tokens.get(i - 1).name().equals(shard.database().name()))) {
      return false;
    }
    try {
      scratch.useSettings(user.serverSettings());
      scratch.session().execute(scratch.textOnCopy(statement));
      return true;
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      if (e.code() == SqlError.SYNTAX || !uncertain) {
        throw StatementErrors.refused(statement, e)
            .withRealName(scratch.name(), shard.database().name());
      }
      return false;
    }
  }

  /** Applies the options to the copy, whose new tables inherit them. */
  void alterDatabase(SqlStatement statement) {
    TokenCursor cursor = statement.cursor();
    cursor.until("DEFAULT", "CHARACTER", "CHARSET", "COLLATE");
    StatementErrors.translating(
        statement,
        () ->
            scratch
                .session()
                .execute(
                    "ALTER DATABASE "
                        + Sql.name(scratch.name())
                        + " "
                        + cursor.rest().stream()
                            .map(Token::text)
                            .collect(Collectors.joining(" "))));
  }
}
