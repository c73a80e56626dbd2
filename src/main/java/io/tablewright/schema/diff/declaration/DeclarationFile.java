package io.tablewright.schema.diff.declaration;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.diff.definition.TableDefinition;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.PastedText;
import io.tablewright.schema.lexer.Token;
import java.util.ArrayList;
import java.util.List;

/** One file of a declared schema, with the SQL mode and time zone in which its statements run. */
public record DeclarationFile(String name, String text, SqlMode mode, String timeZone) {
  private static final String DUMP_MODE = "SQL_MODE='NO_AUTO_VALUE_ON_ZERO'";
  private static final String DUMP_ZONE = "SET TIME_ZONE='+00:00'";

  /**
   * Uses the server's settings, unless the file has mysqldump's header. A dump has the quoting of
   * SHOW CREATE, may hold zero dates, and sets its own time zone.
   */
  static DeclarationFile of(String name, String text, ServerInfo server) {
    return new DeclarationFile(
        name,
        PastedText.normalize(text),
        text.contains(DUMP_MODE)
            ? TableDefinition.dialect(server).withoutDateChecks()
            : server.sqlMode(),
        text.contains(DUMP_ZONE) ? Session.UTC : server.timeZone());
  }

  boolean isDump() {
    return text.contains(DUMP_MODE);
  }

  /**
   * Splits the text as the mysql client does: at semicolons, or at the delimiter that a DELIMITER
   * line has set.
   */
  List<List<Token>> blocks(int version) {
    List<List<Token>> blocks = new ArrayList<>();
    List<Token> block = new ArrayList<>();
    String delimiter = ";";
    int resume = 0;
    for (Token token : Lexer.tokenize(name, text, mode, version)) {
      if (token.start() < resume) {
        continue;
      }
      if (block.isEmpty() && token.is("DELIMITER")) {
        int lineEnd = text.indexOf('\n', token.end());
        resume = lineEnd < 0 ? text.length() : lineEnd;
        delimiter = text.substring(token.end(), resume).strip().split("\\s", 2)[0];
        if (delimiter.isEmpty()) {
          throw syntaxError(token, "a delimiter should follow on this line");
        }
        continue;
      }
      int cut = delimiterOffset(delimiter, token);
      if (cut < 0) {
        block.add(token);
        continue;
      }
      if (cut > 0) {
        block.add(new Token(token.kind(), token.text().substring(0, cut), token.start()));
      }
      blocks.add(block);
      block = new ArrayList<>();
      resume = token.start() + cut + delimiter.length();
    }
    blocks.add(block);
    return blocks;
  }

  /**
   * The delimiter's offset in the token, or -1. A delimiter such as $$ can be the end of a word.
   */
  private int delimiterOffset(String delimiter, Token token) {
    return switch (token.kind()) {
      case SYMBOL -> text.startsWith(delimiter, token.start()) ? 0 : -1;
      case WORD ->
          token.text().endsWith(delimiter) ? token.text().length() - delimiter.length() : -1;
      case STRING, QUOTED_NAME -> -1;
    };
  }

  Problem syntaxError(Token at, String complaint) {
    return Lexer.syntaxError(name, text, at.start(), complaint);
  }

  Problem failure(Reason reason, Token at, String cause) {
    return Problem.failure(reason, "In %s: %s".formatted(location(at), cause))
        .atLine(Lexer.line(text, at.start()));
  }

  String location(Token token) {
    return name + " at " + Lexer.location(text, token.start());
  }
}
