package io.tablewright.script.folder;

import static java.util.stream.Collectors.joining;

import io.tablewright.common.Digests;
import java.util.List;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Handles the line ends and comments of a file. Unlike the lexer, it accepts any text, so that a
 * syntax error is reported once, when the file is split into statements.
 */
final class ScriptText {
  private static final Pattern LINE_END = Pattern.compile("\r\n?");
  private static final Pattern AFTER_LINE_END = Pattern.compile("(?<=\n)|(?<=\r)(?!\n)");

  /**
   * Quoted text, or a comment that is not a versioned one. In a line between two statements, goose
   * and the mysql client take {@code --} for a comment even without the space that the server
   * requires.
   */
  private static final Pattern QUOTED_OR_COMMENT =
      Pattern.compile(
          "(?s)(?<quoted>'(?:[^'\\\\]++|\\\\.)*+'?|\"(?:[^\"\\\\]++|\\\\.)*+\"?|`[^`]*+`?)"
              + "|/\\*(?!!).*?(?:\\*/|\\z)|#[^\r\n]*+|--(?!\\S)[^\r\n]*+|(?<unspaced>--)");

  private static final Pattern REST_OF_LINE = Pattern.compile("[^\r\n]*+");

  /** What a piece of the text is to MySQL. */
  private enum Part {
    CODE,
    QUOTED,
    COMMENT,
    UNSPACED_COMMENT
  }

  private ScriptText() {}

  /** The lines, each with its line end. */
  static List<String> lines(String text) {
    return List.of(AFTER_LINE_END.split(text));
  }

  /** A digest that ignores the kind of line ends, and white space at the end of the text. */
  static String digest(String text) {
    return Digests.of(List.of(text.stripTrailing().lines().collect(joining("\n"))));
  }

  /** The text with a space for each comment. */
  static String code(String text) {
    return rewrite(text, (part, piece) -> part == Part.CODE || part == Part.QUOTED ? piece : " ");
  }

  /** Whether the text ends in a statement that has no semicolon. */
  static boolean endsInOpenStatement(String text) {
    String code = code(text).strip();
    return !code.isEmpty() && !code.endsWith(";");
  }

  /**
   * Makes each line end a line feed, except within quotes, where it is part of a value. Comments
   * get the space that MySQL requires after {@code --}.
   */
  static String forServer(String text) {
    return rewrite(
        text,
        (part, piece) ->
            switch (part) {
              case QUOTED -> piece;
              case UNSPACED_COMMENT -> "-- " + piece.substring(2);
              case CODE, COMMENT -> LINE_END.matcher(piece).replaceAll("\n");
            });
  }

  private static String rewrite(String text, BiFunction<Part, String, String> replacement) {
    StringBuilder result = new StringBuilder();
    Matcher found = QUOTED_OR_COMMENT.matcher(text);
    boolean betweenStatements = true;
    int at = 0;
    while (found.find(at)) {
      String code = text.substring(at, found.start());
      result.append(replacement.apply(Part.CODE, code));
      betweenStatements = code.isBlank() ? betweenStatements : code.stripTrailing().endsWith(";");
      Part part = Part.COMMENT;
      at = found.end();
      if (found.group("quoted") != null) {
        part = Part.QUOTED;
        betweenStatements = false;
      } else if (found.group("unspaced") != null
          && betweenStatements
          && startsLine(text, found.start())) {
        part = Part.UNSPACED_COMMENT;
        Matcher rest = REST_OF_LINE.matcher(text).region(at, text.length());
        at = rest.lookingAt() ? rest.end() : at;
      } else if (found.group("unspaced") != null) {
        part = Part.CODE;
        at--;
      }
      result.append(replacement.apply(part, text.substring(found.start(), at)));
    }
    return result.append(replacement.apply(Part.CODE, text.substring(at))).toString();
  }

  private static boolean startsLine(String text, int offset) {
    int start = offset;
    while (start > 0 && (text.charAt(start - 1) == ' ' || text.charAt(start - 1) == '\t')) {
      start--;
    }
    return start == 0 || text.charAt(start - 1) == '\n' || text.charAt(start - 1) == '\r';
  }
}
