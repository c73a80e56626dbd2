package io.tablewright.schema.ddl;

import io.tablewright.common.Problem;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.PastedText;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Refuses the SQL with which other migration tools undo a change. They mark it by a comment or by
 * the file's name, so MySQL would run it right after the change that it undoes.
 */
public final class DownMigrations {
  /** A comment that starts a line or follows a statement. Group 2 is its text. */
  private static final Pattern COMMENT = Pattern.compile("(?m)(?:^|;)\\h*+((?:--|#)[-#\\h]*+(.*))");

  /**
   * The comments that open a tool's sections.
   *
   * @param needsUp whether the down marker could be ordinary prose, and counts only after its pair
   */
  private record Markers(String tool, Pattern up, Pattern down, boolean needsUp) {
    Markers(String tool, String up, String down, boolean needsUp) {
      this(tool, Pattern.compile("(?i)" + up), Pattern.compile("(?i)" + down), needsUp);
    }
  }

  private static final List<Markers> MARKERS =
      List.of(
          new Markers("goose", "\\+goose\\h+up\\b", "\\+goose\\h+down\\b", false),
          new Markers("dbmate", "migrate:\\h*up\\b", "migrate:\\h*down\\b", false),
          new Markers("sql-migrate", "\\+migrate\\h+up\\b", "\\+migrate\\h+down\\b", false),
          new Markers("MyBatis or dbdeploy", "//\\h*@do\\b", "//\\h*@undo\\b", false),
          new Markers("Play", "!ups\\b", "!downs\\b", false),
          new Markers("Atlas", "migration\\.sql --", "down\\.sql --", false),
          new Markers("Sqitch", "deploy \\S+ to mysql\\b", "revert \\S+ from mysql\\b", false),
          new Markers("Up/Down", "up( migration)?[-\\h]*$", "down( migration)?[-\\h]*$", true));

  private record FileName(String description, Pattern pattern) {
    FileName(String description, String pattern) {
      this(description, Pattern.compile(pattern));
    }
  }

  private static final List<FileName> FILE_NAMES =
      List.of(
          new FileName("a down migration", "(?i).*\\.down\\.\\w+|down\\.sql"),
          new FileName("a Flyway undo migration", "U\\d[\\d._]*(__.*)?\\.(?i:sql)"),
          new FileName("a db-migrate down migration", "(?i)\\d{14}-.*-down\\.sql"),
          new FileName("a Postgrator undo migration", "(?i)\\d+\\.undo(\\..*)?\\.sql"),
          new FileName("a yoyo rollback script", "(?i).*\\.rollback\\.sql"));

  private DownMigrations() {}

  /** Throws a {@link Problem} if a file's path, or a ConfigMap's key, names a down migration. */
  public static void refuseFileName(String path) {
    String name = path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
    for (FileName convention : FILE_NAMES) {
      if (convention.pattern().matcher(name).matches()) {
        throw DdlScript.unsupported(
                "%s is named as %s, which undoes another file's change."
                    .formatted(path, convention.description()))
            .nothingChanged()
            .withRemedy("Leave the file out, or rename it if its statements should run.");
      }
    }
  }

  /** As {@link #refuseSections(String, String, SqlMode, int)}, where no server is at hand. */
  public static void refuseSections(String source, String text) {
    refuseSections(source, text, SqlMode.PLAIN, Integer.MAX_VALUE);
  }

  /**
   * Throws a {@link Problem} for a down section that holds a statement. An empty one, which dbmate
   * demands, is harmless.
   *
   * @param source the file or field that the message names
   */
  public static void refuseSections(String source, String text, SqlMode mode, int version) {
    String sql = PastedText.normalize(text);
    TokenCursor tokens = new TokenCursor(tokens(sql, mode, version));
    Set<Markers> seenUp = new HashSet<>();
    Problem openSection = null;
    Matcher comment = COMMENT.matcher(sql);
    for (int from = 0; comment.find(from); ) {
      int start = comment.start(1);
      while (!tokens.atEnd() && tokens.peek().end() <= start) {
        if (!tokens.next().is(";") && openSection != null) {
          throw openSection;
        }
      }
      if (!tokens.atEnd() && tokens.peek().start() < start) {
        from = tokens.peek().end(); // The match is inside a string or a quoted name.
        continue;
      }
      from = comment.end();
      for (Markers markers : MARKERS) {
        if (markers.up().matcher(comment.group(2)).lookingAt()) {
          seenUp.add(markers);
          openSection = null;
        }
        Matcher down = markers.down().matcher(comment.group(2));
        if (down.lookingAt() && (!markers.needsUp() || seenUp.contains(markers))) {
          String marker = sql.substring(start, comment.start(2) + down.end());
          openSection = refusal(source, Lexer.location(sql, start), markers.tool(), marker);
        }
      }
    }
    if (openSection != null && tokens.rest().stream().anyMatch(token -> !token.is(";"))) {
      throw openSection;
    }
  }

  /** Text with an unclosed quote cannot run, and whoever parses it reports the quote. */
  private static List<Token> tokens(String sql, SqlMode mode, int version) {
    try {
      return Lexer.tokenize(sql, mode, version);
    } catch (Problem _unbalanced) {
      return List.of();
    }
  }

  private static Problem refusal(String source, String place, String tool, String marker) {
    return DdlScript.unsupported(
            "At %s of %s, '%s' starts a down section (%s), whose statements would undo the change."
                .formatted(place, source, marker.strip(), tool))
        .nothingChanged()
        .withRemedy("Remove the section, and use revert to undo a migration.");
  }
}
