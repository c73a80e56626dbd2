package io.tablewright.schema.ddl;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.PastedText;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.ScriptSplitter;
import io.tablewright.schema.lexer.SqlStatement;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Parses the {@code sql} of a SchemaMigration into statements. */
public final class DdlScript {
  private static final int MYSQL_8_1 = 80100;

  private DdlScript() {}

  /**
   * Parses the text as this server would. Throws a {@link Problem} unless every statement is
   * supported DDL for {@code database}.
   */
  public static List<DdlStatement> parse(
      String text, String database, ServerInfo server, SqlMode mode) {
    return parse(
        ScriptSplitter.split("", PastedText.normalize(text), mode, server.version()),
        database,
        server);
  }

  /** Like {@link #parse(String, String, ServerInfo, SqlMode)}, for text that has been split. */
  public static List<DdlStatement> parse(
      List<SqlStatement> split, String database, ServerInfo server) {
    return requireNotEmpty(
        readEach(
            split,
            statement -> checked(read(statement, database, server::fold), database, server)));
  }

  /** Parses a part of a script, which may also hold data statements that run in a copy. */
  public static List<DdlStatement> parsePart(
      List<SqlStatement> part, String database, ServerInfo server) {
    List<DdlStatement> statements = new ArrayList<>();
    for (SqlStatement statement : part) {
      statements.addAll(
          RowStatementReader.read(statement, database, server::fold)
              .map(List::of)
              .orElseGet(() -> read(statement, database, server::fold)));
    }
    return checked(requireNotEmpty(statements), database, server);
  }

  private static List<DdlStatement> checked(
      List<DdlStatement> statements, String database, ServerInfo server) {
    for (DdlStatement statement : statements) {
      if (server.version() < MYSQL_8_1 && statement.clauses().convertsNewLargeColumn()) {
        throw unsupported(
                "MySQL 8.0 can crash when one ALTER TABLE adds a TEXT or BLOB column and converts"
                    + " the character set.")
            .withRemedy("Write two statements, which share one copy.");
      }
      for (TableName target : statement.targets()) {
        if (!target.database().equals(database)) {
          throw otherDatabase(target.database(), database);
        }
      }
    }
    return statements;
  }

  /** Parses the text without a server, so the database and the server's version are not checked. */
  public static List<DdlStatement> parse(String text) {
    return parse(split(text));
  }

  /** Like {@link #parse(String)}, for text that has been split. */
  public static List<DdlStatement> parse(List<SqlStatement> split) {
    return requireNotEmpty(read(split, "", name -> name));
  }

  /** Splits the text without a server. */
  public static List<SqlStatement> split(String text) {
    return ScriptSplitter.split("", PastedText.normalize(text), SqlMode.PLAIN, Integer.MAX_VALUE);
  }

  /** The refusal of a statement that would change another database than the Keyspace's. */
  public static Problem otherDatabase(String named, String database) {
    return unsupported(
            "The statement names database %s, but the Keyspace's is %s.".formatted(named, database))
        .withRemedy("Leave the database out.");
  }

  private static List<DdlStatement> requireNotEmpty(List<DdlStatement> statements) {
    if (statements.isEmpty()) {
      throw Problem.failure(Reason.InvalidSql, "sql holds no statement.")
          .withRemedy("Write one, such as ALTER TABLE.");
    }
    return statements;
  }

  private static List<DdlStatement> read(
      List<SqlStatement> split, String database, UnaryOperator<String> fold) {
    return readEach(split, statement -> read(statement, database, fold));
  }

  /** A refusal gets its statement's line. A syntax error already has a more exact position. */
  private static List<DdlStatement> readEach(
      List<SqlStatement> split, Function<SqlStatement, List<DdlStatement>> reader) {
    List<DdlStatement> statements = new ArrayList<>();
    for (SqlStatement statement : split) {
      try {
        statements.addAll(reader.apply(statement));
      } catch (Problem e) {
        throw e.reason() == Reason.UnsupportedStatement ? statement.locate(e) : e;
      }
    }
    return statements;
  }

  private static List<DdlStatement> read(
      SqlStatement statement, String database, UnaryOperator<String> fold) {
    return ProgramHeader.read(statement.tokens())
        .filter(header -> header.type() == ProgramHeader.Type.TRIGGER)
        .map(header -> List.of(TriggerStatement.read(statement, header, database, fold)))
        .orElseGet(
            () ->
                new StatementReader(statement.source(), statement.tokens(), database, fold).read());
  }

  /**
   * The tables and views that the text names, in lower case, found without a server. Empty if the
   * text cannot be parsed.
   */
  public static Set<String> tables(String text) {
    try {
      InputLimits.requireStatements(text);
      return read(split(text), "", name -> name.toLowerCase(Locale.ROOT)).stream()
          .flatMap(statement -> statement.tables().stream())
          .map(TableName::table)
          .collect(toSet());
    } catch (Problem _unreadable) {
      return Set.of();
    }
  }

  /**
   * A digest that ignores comments, spacing, the quoting of names and the case of words. It is part
   * of the work id, so it must not change between releases.
   */
  public static String digest(String text) {
    try {
      return Digests.of(
          Lexer.tokenize(PastedText.normalize(text)).stream()
              .filter(token -> !token.is(";"))
              .map(token -> token.isName() ? token.name().toLowerCase(Locale.ROOT) : token.text())
              .toList());
    } catch (Problem _unbalanced) {
      return Digests.of(List.of(PastedText.normalize(text).strip()));
    }
  }

  static Problem unsupported(String cause) {
    return Problem.failure(Reason.UnsupportedStatement, cause);
  }
}
