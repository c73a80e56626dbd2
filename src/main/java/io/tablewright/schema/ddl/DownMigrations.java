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
 * Refuses down migrations: the SQL with which other migration tools undo a change. Those tools mark
 * it only by a comment or a file name, so MySQL would run it right after the change and undo that
 * change.
 */
public final class DownMigrations {
  /** A comment that starts a line or follows a statement. Group 2 is its text. */
  private static final Pattern COMMENT = Pattern.compile("(?m)(?:^|;)\\h*+((?:--|#)[-#\\h]*+(.*))");

  /**
   * The comments that open one tool's up and down sections.
   *
   * @param needsUp whether the down comment could be ordinary prose, and so counts only after the
   *     up comment
   */
  private record SectionComments(String tool, Pattern up, Pattern down, boolean needsUp) {
    SectionComments(String tool, String up, String down, boolean needsUp) {
      this(tool, Pattern.compile("(?i)" + up), Pattern.compile("(?i)" + down), needsUp);
    }
  }

  private static final List<SectionComments> SECTION_COMMENTS =
      List.of(
          new SectionComments("goose", "\\+goose\\h+up\\b", "\\+goose\\h+down\\b", false),
          new SectionComments("dbmate", "migrate:\\h*up\\b", "migrate:\\h*down\\b", false),
          new SectionComments("sql-migrate", "\\+migrate\\h+up\\b", "\\+migrate\\h+down\\b", false),
          new SectionComments("MyBatis or dbdeploy", "//\\h*@do\\b", "//\\h*@undo\\b", false),
          new SectionComments("Play", "!ups\\b", "!downs\\b", false),
          new SectionComments("Atlas", "migration\\.sql --", "down\\.sql --", false),
          new SectionComments(
              "Sqitch", "deploy \\S+ to mysql\\b", "revert \\S+ from mysql\\b", false),
          new SectionComments(
              "Up/Down", "up( migration)?[-\\h]*$", "down( migration)?[-\\h]*$", true));

  private record FileNameConvention(String description, Pattern pattern) {
    FileNameConvention(String description, String pattern) {
      this(description, Pattern.compile(pattern));
    }
  }

  private static final List<FileNameConvention> FILE_NAMES =
      List.of(
          new FileNameConvention("a down migration", "(?i).*\\.down\\.\\w+|down\\.sql"),
          new FileNameConvention("a Flyway undo migration", "U\\d[\\d._]*(__.*)?\\.(?i:sql)"),
          new FileNameConvention("a db-migrate down migration", "(?i)\\d{14}-.*-down\\.sql"),
          new FileNameConvention("a Postgrator undo migration", "(?i)\\d+\\.undo(\\..*)?\\.sql"),
          new FileNameConvention("a yoyo rollback script", "(?i).*\\.rollback\\.sql"));

  private DownMigrations() {}

  /** Throws a {@link Problem} if a file's path, or a ConfigMap's key, names a down migration. */
  public static void refuseFileName(String path) {
    String name = path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
    for (FileNameConvention convention : FILE_NAMES) {
      if (convention.pattern().matcher(name).matches()) {
        throw DdlScript.unsupported(
                "%s is named as %s, which undoes another file's change."
                    .formatted(path, convention.description()))
            .nothingChanged()
            .withRemedy("Leave the file out, or rename it if its statements should run.");
      }
    }
  }

  /** Like {@link #refuseSections(String, String, SqlMode, int)}, for callers without a server. */
  public static void refuseSections(String source, String text) {
    refuseSections(source, text, SqlMode.PLAIN, Integer.MAX_VALUE);
  }

  /**
   * Throws a {@link Problem} for a down section that holds a statement. An empty down section is
   * allowed, because dbmate requires the section.
   *
   * @param source the file or field that the message names
   */
  public static void refuseSections(String source, String text, SqlMode mode, int version) {
    String sql = PastedText.normalize(text);
    TokenCursor tokens = new TokenCursor(tokens(sql, mode, version));
    Set<SectionComments> seenUp = new HashSet<>();
    Problem pendingRefusal = null;
    Matcher comment = COMMENT.matcher(sql);
    for (int from = 0; comment.find(from); ) {
      int start = comment.start(1);
      while (!tokens.atEnd() && tokens.peek().end() <= start) {
        if (!tokens.next().is(";") && pendingRefusal != null) {
          throw pendingRefusal;
        }
      }
      if (!tokens.atEnd() && tokens.peek().start() < start) {
        from = tokens.peek().end(); // The match is inside a string or a quoted name.
        continue;
      }
      from = comment.end();
      for (SectionComments comments : SECTION_COMMENTS) {
        if (comments.up().matcher(comment.group(2)).lookingAt()) {
          seenUp.add(comments);
          pendingRefusal = null;
        }
        Matcher down = comments.down().matcher(comment.group(2));
        if (down.lookingAt() && (!comments.needsUp() || seenUp.contains(comments))) {
          String downComment = sql.substring(start, comment.start(2) + down.end());
          pendingRefusal =
              downSectionProblem(source, Lexer.location(sql, start), comments.tool(), downComment)
                  .atLine(Lexer.line(sql, start));
        }
      }
    }
    if (pendingRefusal != null && tokens.rest().stream().anyMatch(token -> !token.is(";"))) {
      throw pendingRefusal;
    }
  }

  /**
   * Returns no tokens for text with an unclosed quote. Such text cannot run, and the parser reports
   * the quote.
   */
  private static List<Token> tokens(String sql, SqlMode mode, int version) {
    try {
      return Lexer.tokenize(sql, mode, version);
    } catch (Problem _unbalanced) {
      return List.of();
    }
  }

  private static Problem downSectionProblem(
      String source, String place, String tool, String downComment) {
    return DdlScript.unsupported(
            "At %s of %s, '%s' starts a down section (%s), whose statements would undo the change."
                .formatted(place, source, downComment.strip(), tool))
        .nothingChanged()
        .withRemedy("Remove the section, and use revert to undo a migration.");
  }
}
