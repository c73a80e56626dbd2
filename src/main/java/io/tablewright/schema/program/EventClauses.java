package io.tablewright.schema.program;

import static java.util.stream.Collectors.joining;

import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * The clauses of a CREATE EVENT after the name. One that is absent has no tokens.
 *
 * @param interval the beginning, as in {@code ON SCHEDULE EVERY 1 DAY}
 * @param status ENABLE, DISABLE or DISABLE ON REPLICA
 * @param action DO and the body
 */
record EventClauses(
    ProgramText event,
    List<Token> interval,
    List<Token> starts,
    List<Token> ends,
    List<Token> completion,
    List<Token> status,
    List<Token> comment,
    List<Token> action) {
  static EventClauses of(ProgramText event) {
    List<Token> rest = event.header().rest();
    TokenCursor cursor = new TokenCursor(rest);
    cursor.accept("ON", "SCHEDULE");
    cursor.until("STARTS", "ENDS", "ON", "ENABLE", "DISABLE", "COMMENT", "DO");
    return new EventClauses(
        event,
        rest.subList(0, rest.size() - cursor.rest().size()),
        cursor.until("ENDS", "ON", "ENABLE", "DISABLE", "COMMENT", "DO"),
        cursor.until("ON", "ENABLE", "DISABLE", "COMMENT", "DO"),
        cursor.until("ENABLE", "DISABLE", "COMMENT", "DO"),
        cursor.until("COMMENT", "DO"),
        cursor.until("DO"),
        cursor.rest());
  }

  /** The text after the name, for an event that never runs. */
  String disabled() {
    return join(event.text(starts), event.text(ends), event.text(completion), "DISABLE");
  }

  String disabledAndPreserved() {
    return join(event.text(starts), event.text(ends), "ON COMPLETION PRESERVE", "DISABLE");
  }

  /**
   * The text after the name of this printed trial, with the status that was written. A time that
   * was omitted or computed is also taken as written, because it depends on the moment of creation.
   */
  String asWritten(EventClauses written) {
    return join(
        isConstant(written.starts) ? event.text(starts) : written.event.text(written.starts),
        isConstant(written.ends) ? event.text(ends) : written.event.text(written.ends),
        event.text(completion),
        written.statusText());
  }

  private String join(
      String startsText, String endsText, String completionText, String statusText) {
    return Stream.of(
            event.text(interval),
            startsText,
            endsText,
            completionText,
            statusText,
            event.text(comment),
            event.text(action))
        .filter(clause -> !clause.isEmpty())
        .collect(joining(" "));
  }

  /** Compares all but the body, and a time only if it is wanted as a constant. */
  boolean satisfies(EventClauses wanted) {
    return same(interval, wanted.interval)
        && (!isConstant(wanted.starts) || same(starts, wanted.starts))
        && (isConstant(wanted.ends)
            ? same(ends, wanted.ends)
            : ends.isEmpty() == wanted.ends.isEmpty())
        && same(completion, wanted.completion)
        && statusText()
            .replace("SLAVE", "REPLICA")
            .equals(wanted.statusText().replace("SLAVE", "REPLICA"))
        && same(comment, wanted.comment);
  }

  private String statusText() {
    return status.isEmpty()
        ? "ENABLE"
        : status.stream().map(token -> token.text().toUpperCase(Locale.ROOT)).collect(joining(" "));
  }

  private static boolean isConstant(List<Token> time) {
    return time.size() == 2 && time.get(1).kind() == Token.Kind.STRING;
  }

  private static boolean same(List<Token> left, List<Token> right) {
    return left.stream().map(Token::text).toList().equals(right.stream().map(Token::text).toList());
  }
}
