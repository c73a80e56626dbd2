package io.tablewright.schema.diff.declaration;

import io.tablewright.common.Reason;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.List;
import java.util.Optional;

/**
 * The session settings that a stored program keeps, as far as the SET statements before it state
 * them.
 */
record ProgramSettings(
    Optional<String> sqlMode, Optional<String> timeZone, Optional<String> collation) {
  static final ProgramSettings UNSTATED =
      new ProgramSettings(Optional.empty(), Optional.empty(), Optional.empty());

  /**
   * The settings after a SET. A value from a variable is taken to restore the default, as in a
   * dump.
   */
  ProgramSettings after(DeclarationFile file, List<Token> set) {
    ProgramSettings result = this;
    for (List<Token> assignment : Lexer.split(set.subList(1, set.size()), ",")) {
      TokenCursor cursor = new TokenCursor(assignment);
      cursor.accept("@", "@");
      if (cursor.accept("SESSION") || cursor.accept("LOCAL")) {
        cursor.accept(".");
      }
      Token variable = cursor.next();
      cursor.accept(":");
      cursor.accept("=");
      if (variable.is("sql_mode")) {
        result =
            new ProgramSettings(
                value(file, variable, cursor.rest()), result.timeZone, result.collation);
      } else if (variable.is("time_zone")) {
        result =
            new ProgramSettings(
                result.sqlMode, value(file, variable, cursor.rest()), result.collation);
      } else if (variable.is("collation_connection")) {
        result =
            new ProgramSettings(
                result.sqlMode, result.timeZone, value(file, variable, cursor.rest()));
      }
    }
    return result;
  }

  private static Optional<String> value(DeclarationFile file, Token variable, List<Token> value) {
    if (!value.isEmpty() && value.get(0).is("@", "DEFAULT")) {
      return Optional.empty();
    }
    if (value.size() != 1) {
      throw file.failure(
              Reason.UnsupportedStatement,
              variable,
              "Stored programs keep the value of %s, so a schema cannot compute it."
                  .formatted(variable.text()))
          .withRemedy("Set it to a constant.");
    }
    return Optional.of(value.get(0).name());
  }
}
