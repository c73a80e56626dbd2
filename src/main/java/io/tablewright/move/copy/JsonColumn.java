package io.tablewright.move.copy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import io.tablewright.common.Json;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.JsonTypes;
import io.tablewright.transfer.rows.ComparedValue;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Copies a JSON column's documents to another server without losing their types. MySQL returns a
 * document only as text, which turns dates and binary values into strings and decimals into
 * doubles, and can lose a double's last bit. Such a document is rebuilt on the target from typed
 * SQL expressions.
 *
 * @param lossy whether a binary value that cannot be rebuilt may arrive as the string that it
 *     prints as
 */
record JsonColumn(Column column, boolean lossy) {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxStringLength(Integer.MAX_VALUE)
                  .maxNameLength(Integer.MAX_VALUE)
                  .build())
          .build();

  /** A double that MySQL's JSON parser may not read back exactly. */
  private static final Pattern IMPRECISE_DOUBLE =
      Pattern.compile("\\d[eE][-+]?\\d+(?=[],}]|$)|(?<![\\d.])(?=[\\d.]{17})\\d+\\.\\d");

  /** A string that may be the text of a binary, date or time value. */
  private static final Pattern AMBIGUOUS_STRING =
      Pattern.compile("base64:type.*|-?\\d[-\\d :.]+", Pattern.DOTALL);

  private static final String REBUILDABLE_BINARY = "base64:type15:";

  /** What verification compares. */
  ComparedValue comparedValue() {

    String types = JsonTypes.of(column.sql());
    String asStrings =
        "REPLACE(REPLACE(REPLACE(%s, 'BLOB', 'STRING'), 'BIT', 'STRING'), 'OPAQUE', 'STRING')"
            .formatted(types);
    return ComparedValue.ofJson(column, lossy ? asStrings : types);
  }

  /**
   * The SQL condition for a document in which a value would change its type if the text were parsed
   * again.
   */
  String changesTypes() {
    return "%s <> %s"
        .formatted(
            JsonTypes.of(column.sql()),
            JsonTypes.of("CAST(CONVERT(%s USING utf8mb4) AS JSON)".formatted(column.sql())));
  }

  static boolean hasImpreciseDouble(byte[] text) {
    return IMPRECISE_DOUBLE.matcher(new Latin1Text(text)).find();
  }

  /** Lets a pattern search a large document without a copy of it. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Latin1Text(byte[] bytes) implements CharSequence {
    @Override
    public int length() {
      return bytes.length;
    }

    @Override
    public char charAt(int index) {
      return (char) (bytes[index] & 0xFF);
    }

    @Override
    public CharSequence subSequence(int start, int end) {
      return new String(bytes, start, end - start, ISO_8859_1);
    }

    @Override
    public String toString() {
      return new String(bytes, ISO_8859_1);
    }
  }

  /** The paths of the values whose type the text does not show. */
  static List<String> ambiguousPaths(byte[] text) {
    List<String> paths = new ArrayList<>();
    build(
        text,
        (path, _value) -> {
          paths.add(path);
          return Optional.empty();
        });
    return paths;
  }

  /**
   * An SQL expression that builds the document with its exact types.
   *
   * @param types the JSON_TYPE of each ambiguous value, by path
   * @param row names the row in the error for a document that cannot be rebuilt
   */
  String rebuild(byte[] text, Map<String, String> types, String row) {
    return "JSON_EXTRACT(JSON_ARRAY(%s), '$[0]')"
        .formatted(
            build(
                text,
                (path, value) ->
                    Optional.ofNullable(types.get(path))
                        .flatMap(type -> typedExpression(type, value, row))));
  }

  private Optional<String> typedExpression(String type, String value, String row) {
    return Optional.ofNullable(
        switch (type) {
          case "INTEGER" -> "CAST(" + new BigInteger(value) + " AS SIGNED)";
          case "UNSIGNED INTEGER" -> "CAST(" + new BigInteger(value) + " AS UNSIGNED)";
          case "DECIMAL" -> {
            BigDecimal number = new BigDecimal(value);
            yield "CAST(%s AS DECIMAL(%d, %d))"
                .formatted(
                    Sql.text(value), Math.max(number.precision(), number.scale()), number.scale());
          }
          case "DATE" -> "CAST(" + Sql.text(value) + " AS DATE)";
          case "DATETIME", "TIME" -> "CAST(" + Sql.text(value) + " AS " + type + "(6))";
          case "DOUBLE", "STRING" -> null;
          default -> binary(value, row);
        });
  }

  private @Nullable String binary(String value, String row) {
    if (value.startsWith(REBUILDABLE_BINARY)) {
      return "x'"
          + HexFormat.of()
              .formatHex(
                  Base64.getMimeDecoder().decode(value.substring(REBUILDABLE_BINARY.length())))
          + "'";
    }
    if (lossy) {
      return null;
    }
    throw Problem.needsAction(
            Reason.UnsafeChange,
            "Column %s of %s holds a BLOB or BIT value inside its JSON, which can be copied only as the string that it prints as."
                .formatted(column, row))
        .withRemedy("Set allowUnsafe to true to accept that.");
  }

  /**
   * Turns a document's text into an SQL expression. {@code typed} is given the path and text of
   * each ambiguous value, and may return the expression for it.
   */
  private static String build(byte[] text, BiFunction<String, String, Optional<String>> typed) {
    try (JsonParser parser = JSON.createParser(text)) {
      parser.nextToken();
      return build(parser, "$", typed);
    } catch (IOException e) {
      throw new IllegalStateException("MySQL gave a JSON document that does not parse");
    }
  }

  private static String build(
      JsonParser parser, String path, BiFunction<String, String, Optional<String>> typed)
      throws IOException {
    String text = parser.getText();
    List<String> members = new ArrayList<>();
    switch (parser.currentToken()) {
      case START_OBJECT -> {
        while (parser.nextToken() != JsonToken.END_OBJECT) {
          String name = parser.currentName();
          parser.nextToken();
          members.add(Sql.text(name) + "," + build(parser, path + "." + Json.write(name), typed));
        }
        return "JSON_OBJECT(" + String.join(",", members) + ")";
      }
      case START_ARRAY -> {
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          members.add(build(parser, path + "[" + members.size() + "]", typed));
        }
        return "JSON_ARRAY(" + String.join(",", members) + ")";
      }
      case VALUE_STRING -> {
        return (AMBIGUOUS_STRING.matcher(text).matches()
                ? typed.apply(path, text)
                : Optional.<String>empty())
            .orElseGet(() -> Sql.text(text));
      }
      case VALUE_NUMBER_FLOAT -> {
        return typed
            .apply(path, text)
            .orElse(text.contains("e") || text.contains("E") ? text : text + "e0");
      }
      case VALUE_NUMBER_INT -> {
        return typed.apply(path, text).orElse("CAST('" + text + "' AS JSON)");
      }
      default -> {
        return "CAST('" + text + "' AS JSON)";
      }
    }
  }
}
