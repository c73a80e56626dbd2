package io.tablewright.schema.model;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The output of SHOW CREATE TABLE, split into its parts.
 *
 * @param elements the columns in order, then the indexes and constraints
 * @param options the text after the elements, without AUTO_INCREMENT, which changes with inserts
 */
public record CreateTable(List<String> elements, String options) {
  private static final Pattern AUTO_INCREMENT_OPTION =
      Pattern.compile("(?<=ENGINE=\\w{1,20}) AUTO_INCREMENT=\\d+");

  private static final Pattern CHARSET = Pattern.compile("DEFAULT CHARSET=\\w+( COLLATE=\\w+)?");

  public static CreateTable read(Session session, TableName table) {
    String text =
        session
            .first("SHOW CREATE TABLE " + table.sql(), row -> decode(requireNonNull(row.bytes(1))))
            .orElseThrow();
    List<Token> tokens = Lexer.tokenize(text);
    int open = 0;
    while (!tokens.get(open).is("(")) {
      open++;
    }
    int close = open;
    for (int depth = 1; depth > 0; ) {
      close++;
      depth += tokens.get(close).is("(") ? 1 : tokens.get(close).is(")") ? -1 : 0;
    }
    // Cut between the separators, so that versioned comments stay whole.
    List<String> elements = new ArrayList<>();
    int separator = open;
    for (List<Token> element : Lexer.split(tokens.subList(open + 1, close), ",")) {
      int next = separator + element.size() + 1;
      elements.add(text.substring(tokens.get(separator).end(), tokens.get(next).start()).strip());
      separator = next;
    }
    String options = text.substring(tokens.get(close).end()).strip();
    return new CreateTable(
        List.copyOf(elements), AUTO_INCREMENT_OPTION.matcher(options).replaceFirst(""));
  }

  /**
   * Decodes the statement as UTF-8. Older servers print binary defaults as raw bytes, so strings
   * that are not valid UTF-8 are rewritten in hex.
   */
  private static String decode(byte[] bytes) {
    String raw = new String(bytes, ISO_8859_1);
    StringBuilder result = new StringBuilder();
    int from = 0;
    for (Token token : Lexer.tokenize(raw)) {
      if (token.kind() == Token.Kind.STRING && !isUtf8(token.text())) {
        result.append(raw, from, token.start());
        result
            .append(" 0x")
            .append(HexFormat.of().formatHex(token.unescaped().getBytes(ISO_8859_1)));
        from = token.end();
      }
    }
    return new String(
        result.append(raw, from, raw.length()).toString().getBytes(ISO_8859_1), UTF_8);
  }

  private static boolean isUtf8(String raw) {
    try {
      UTF_8.newDecoder().decode(ByteBuffer.wrap(raw.getBytes(ISO_8859_1)));
      return true;
    } catch (CharacterCodingException _binary) {
      return false;
    }
  }

  /** The definitions of the check constraints, by name. */
  public Map<String, String> checks() {
    Map<String, String> checks = new LinkedHashMap<>();
    for (String element : elements) {
      List<Token> tokens = Lexer.tokenize(element);
      if (tokens.get(0).is("CONSTRAINT") && tokens.get(2).is("CHECK")) {
        checks.put(tokens.get(1).name(), element);
      }
    }
    return checks;
  }

  /** The DEFAULT CHARSET option with its COLLATE, or an empty string. */
  public String defaultCharset() {
    Matcher option = CHARSET.matcher(options);
    return option.find() ? option.group() : "";
  }

  public boolean hasOption(String... keywords) {
    TokenCursor cursor = new TokenCursor(Lexer.tokenize(options));
    while (!cursor.atEnd()) {
      if (cursor.accept(keywords)) {
        return true;
      }
      cursor.next();
    }
    return false;
  }

  public String sql(TableName name) {
    return "CREATE TABLE " + body(name);
  }

  public String sqlIfNotExists(TableName name) {
    return "CREATE TABLE IF NOT EXISTS " + body(name);
  }

  private String body(TableName name) {
    return "%s (\n  %s\n) %s".formatted(name.sql(), String.join(",\n  ", elements), options);
  }

  /** The elements, then the options. */
  public List<String> lines() {
    return Stream.concat(elements.stream(), Stream.of(options)).toList();
  }
}
