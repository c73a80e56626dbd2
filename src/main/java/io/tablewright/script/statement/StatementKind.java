package io.tablewright.script.statement;

import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.Locale;
import java.util.Optional;

/** How a statement of a script is run. */
public enum StatementKind {
  /** DDL on tables, indexes, views and triggers, which runs as a migration. */
  TABLE_CHANGE,
  /** A statement that may write rows, and commits together with the script's progress. */
  DATA,
  /** SET, PREPARE or DEALLOCATE, which changes only the session, and can be repeated. */
  SESSION,
  /** BEGIN, START TRANSACTION or LOCK TABLES. */
  BEGIN,
  /** COMMIT or UNLOCK TABLES. */
  COMMIT,
  /** A statement that has no effect here, such as USE of the Keyspace's database. */
  NO_EFFECT,
  /** DDL on a function, a procedure or an event. */
  PROGRAM,
  CREATE_FROM_QUERY,
  ALTER_DATABASE,
  ANALYZE,
  /** CALL or EXECUTE, whose effect is unknown until it runs. */
  DYNAMIC;

  /** Whether the statement may change the database. */
  public boolean hasEffect() {
    return this != SESSION && this != BEGIN && this != COMMIT && this != NO_EFFECT;
  }

  /**
   * Judges a statement by its first words. What is not recognized counts as a table change, whose
   * parser then names it as unsupported or as a syntax error.
   */
  public static StatementKind of(SqlStatement statement) {
    TokenCursor cursor = statement.cursor();
    Optional<ProgramHeader> program = ProgramHeader.read(statement.tokens());
    if (program.isPresent()) {
      return program.get().type() == ProgramHeader.Type.TRIGGER ? TABLE_CHANGE : PROGRAM;
    }
    if (cursor.accept("DROP", "PREPARE")) {
      return SESSION;
    }
    if (cursor.accept("START", "TRANSACTION")) {
      return BEGIN;
    }
    return switch (cursor.next().text().toUpperCase(Locale.ROOT)) {
      case "INSERT", "REPLACE", "UPDATE", "DELETE" -> DATA;
      case "WITH" ->
          cursor.until("UPDATE", "DELETE").size() < statement.tokens().size() - 1 ? DATA : SESSION;
      case "SET", "SELECT", "DO", "PREPARE", "DEALLOCATE" -> SESSION;
      case "BEGIN" -> BEGIN;
      case "LOCK" -> cursor.peek().is("TABLE", "TABLES") ? BEGIN : TABLE_CHANGE;
      case "COMMIT" -> COMMIT;
      case "UNLOCK" -> cursor.peek().is("TABLE", "TABLES") ? COMMIT : TABLE_CHANGE;
      case "USE" -> NO_EFFECT;
      case "CALL", "EXECUTE" -> DYNAMIC;
      case "ANALYZE" -> ANALYZE;
      case "ALTER" -> ofAlter(cursor);
      case "CREATE" -> ofCreate(cursor);
      default -> TABLE_CHANGE;
    };
  }

  private static StatementKind ofAlter(TokenCursor cursor) {
    if (cursor.next().is("DATABASE", "SCHEMA")) {
      return ALTER_DATABASE;
    }
    cursor.tableName("");
    // A dump has these around each table's rows. They only speed up MyISAM.
    boolean togglesKeys = cursor.accept("DISABLE", "KEYS") || cursor.accept("ENABLE", "KEYS");
    return togglesKeys && cursor.atEnd() ? NO_EFFECT : TABLE_CHANGE;
  }

  private static StatementKind ofCreate(TokenCursor cursor) {
    Token object = cursor.next();
    if (object.is("DATABASE", "SCHEMA") && cursor.accept("IF", "NOT", "EXISTS")) {
      return NO_EFFECT;
    }
    return object.is("TABLE")
            && cursor.rest().stream().anyMatch(token -> token.is("SELECT", "TABLE", "ROW"))
        ? CREATE_FROM_QUERY
        : TABLE_CHANGE;
  }
}
