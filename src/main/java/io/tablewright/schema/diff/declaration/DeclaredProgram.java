package io.tablewright.schema.diff.declaration;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DdlStatement;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.program.ProgramName;
import io.tablewright.schema.program.ProgramText;
import java.util.List;
import java.util.function.Supplier;
import java.util.regex.Matcher;

/** A trigger, a function, a procedure or a recurring event of a declared schema. */
public final class DeclaredProgram {
  private static final String DEFAULT_COLLATION = "utf8mb4_0900_ai_ci";

  private final DeclarationFile file;
  private final SqlStatement statement;
  private final ProgramText text;
  private final ProgramSettings settings;

  DeclaredProgram(
      DeclarationFile file, SqlStatement statement, ProgramText text, ProgramSettings settings) {
    this.file = file;
    this.statement = statement;
    this.text = text;
    this.settings = settings;
  }

  public ProgramName name() {
    return new ProgramName(text.type(), text.name());
  }

  public ProgramText text() {
    return text;
  }

  public boolean isTrigger() {
    return text.type() == ProgramHeader.Type.TRIGGER;
  }

  /** The parsed statement of a trigger. */
  public DdlStatement asTrigger(String database, ServerInfo server) {
    return DdlScript.parse(List.of(statement), database, server).get(0);
  }

  /** The program to create, with the server's settings where none are stated. */
  public StoredProgram toCreate(ServerInfo server) {
    return new StoredProgram(
        text.create(text.definer(), text.name(), text.tail()),
        settings.sqlMode().orElseGet(() -> String.join(",", server.sqlMode().flags())),
        text.type() == ProgramHeader.Type.EVENT
            ? settings.timeZone().orElse(server.timeZone())
            : "",
        "utf8mb4",
        settings.collation().orElse(DEFAULT_COLLATION));
  }

  /** Whether the live program is this one. Only the settings that are stated count. */
  public boolean isSatisfiedBy(StoredProgram live, StoredProgram wanted) {
    return (settings.sqlMode().isEmpty() || live.sqlMode().equals(wanted.sqlMode()))
        && (settings.timeZone().isEmpty() || live.timeZone().equals(wanted.timeZone()))
        && (settings.collation().isEmpty() || live.collation().equals(wanted.collation()))
        && ProgramText.of(live).satisfies(ProgramText.of(wanted));
  }

  /**
   * Runs a trial of this program, and throws MySQL's refusal as a mistake at its place in the file.
   */
  public <T> T trying(Supplier<T> trial) {
    try {
      return trial.get();
    } catch (SqlError e) {
      e.throwIfEnvironmental();
      throw mistake(
              "MySQL refuses %s with error %d: %s."
                  .formatted(
                      name(),
                      e.code(),
                      e.unredactedMessage()
                          .replaceAll(
                              TableName.OWN_PREFIX + "\\w+_trial",
                              Matcher.quoteReplacement(text.name()))))
          .withRemedy("Correct the statement.");
    }
  }

  public Problem mistake(String cause) {
    return file.failure(Reason.InvalidSql, statement.tokens().get(0), cause);
  }

  String location() {
    return file.location(statement.tokens().get(0));
  }
}
