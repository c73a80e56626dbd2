package io.tablewright.schema.program;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.StoredProgram;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The CREATE statement of a stored program, with the text in which its tokens have their offsets.
 */
public record ProgramText(String source, ProgramHeader header) {
  private static final Pattern OPTIMIZER_HINT = Pattern.compile("(?s)/\\*\\+.*?\\*/");

  /** Returns nothing if the text does not begin like the CREATE statement of a program. */
  public static Optional<ProgramText> parse(StoredProgram program) {
    List<Token> tokens =
        Lexer.tokenize(program.create(), SqlMode.parse(program.sqlMode()), Integer.MAX_VALUE);
    // A program that was created in a batch may keep the semicolon after its body.
    boolean endsInSemicolon = !tokens.isEmpty() && tokens.get(tokens.size() - 1).is(";");
    return ProgramHeader.read(endsInSemicolon ? tokens.subList(0, tokens.size() - 1) : tokens)
        .filter(ProgramHeader::creates)
        .map(header -> new ProgramText(program.create(), header));
  }

  /** For a text that MySQL has printed, or that has been validated. */
  public static ProgramText of(StoredProgram program) {
    return parse(program).orElseThrow();
  }

  public ProgramHeader.Type type() {
    return header.type();
  }

  public String name() {
    return header.name().table();
  }

  /** The quoted account, or empty for the account that runs the statement. */
  public String definer() {
    List<Token> account = header.definer();
    if (account.isEmpty() || account.get(0).is("CURRENT_USER")) {
      return "";
    }
    String host = account.stream().skip(2).map(Token::name).collect(joining());
    return Sql.name(account.get(0).name())
        + "@"
        + Sql.name(host.isEmpty() ? "%" : host.toLowerCase(Locale.ROOT));
  }

  /** The text from the first to the last of these tokens, with the comments between them. */
  public String text(List<Token> tokens) {
    return tokens.isEmpty()
        ? ""
        : source.substring(tokens.get(0).start(), tokens.get(tokens.size() - 1).end());
  }

  /** The text after the program's name. */
  public String tail() {
    return text(header.rest());
  }

  /** A statement that creates a program of this type. */
  public String create(String definer, String name, String tail) {
    return "CREATE %s%s %s %s"
        .formatted(
            definer.isEmpty() ? "" : "DEFINER=" + definer + " ", type(), Sql.name(name), tail);
  }

  /** The statement on one line, without comments other than optimizer hints. */
  public String oneLine() {
    List<Token> rest = header.rest();
    StringBuilder tail = new StringBuilder();
    for (int i = 0; i < rest.size(); i++) {
      String gap = i == 0 ? "" : source.substring(rest.get(i - 1).end(), rest.get(i).start());
      hints(gap).forEach(hint -> tail.append(' ').append(hint));
      tail.append(gap.isEmpty() ? "" : " ").append(rest.get(i).text());
    }
    return create(definer(), name(), tail.toString());
  }

  /** Whether this is an event that runs once, and then drops or disables itself. */
  public boolean isOneTimeEvent() {
    return type() == ProgramHeader.Type.EVENT
        && new TokenCursor(header.rest()).accept("ON", "SCHEDULE", "AT");
  }

  /**
   * Whether this live program is the wanted one, as far as that states its definer and schedule.
   */
  public boolean satisfies(ProgramText wanted) {
    return (wanted.definer().isEmpty() || wanted.definer().equals(definer()))
        && switch (type()) {
          case EVENT ->
              EventClauses.of(this).satisfies(EventClauses.of(wanted)) && hasBodyOf(wanted);
          case TRIGGER -> hasBodyOf(wanted);
          case FUNCTION, PROCEDURE ->
              words(header.rest()).equals(wanted.words(wanted.header.rest()));
        };
  }

  /** Like {@link #satisfies(ProgramText)}, and compares the settings too. */
  public static boolean satisfies(StoredProgram live, StoredProgram wanted) {
    return live.sqlMode().equals(wanted.sqlMode())
        && live.collation().equals(wanted.collation())
        && live.timeZone().equals(wanted.timeZone())
        && of(live).satisfies(of(wanted));
  }

  /** An event with the status DISABLE, or a routine as it is. */
  public static StoredProgram disabled(StoredProgram program) {
    return withEventClauses(program, EventClauses::disabled);
  }

  /** Like {@link #disabled}, for an event that must stay although its time has passed. */
  public static StoredProgram disabledAndPreserved(StoredProgram program) {
    return withEventClauses(program, EventClauses::disabledAndPreserved);
  }

  private static StoredProgram withEventClauses(
      StoredProgram program, Function<EventClauses, String> tail) {
    ProgramText text = of(program);
    return text.type() == ProgramHeader.Type.EVENT
        ? program.withCreate(
            text.create(text.definer(), text.name(), tail.apply(EventClauses.of(text))))
        : program;
  }

  public boolean hasBodyOf(ProgramText other) {
    return words(header.body()).equals(other.words(other.header.body()));
  }

  /** What is compared. Comments are not, because some clients strip them. */
  private List<String> words(List<Token> tokens) {
    return Stream.concat(tokens.stream().map(Token::text), hints(text(tokens))).toList();
  }

  private static Stream<String> hints(String text) {
    return OPTIMIZER_HINT.matcher(text).results().map(hint -> hint.group().replaceAll("\\s+", " "));
  }
}
