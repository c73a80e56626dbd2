package io.tablewright.transfer.sync;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.Index;
import io.tablewright.transfer.rows.TableTransfer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Writes a query that lists the duplicates which a unique key of the target forbids, for a failure
 * message. The user runs the query on the source, so it uses the source's column names and the
 * target's types and collations.
 */
record DuplicateQuery(TableTransfer table) {
  /**
   * Returns the query, or empty for a multi-valued index or an index on values that the source does
   * not have.
   */
  Optional<String> of(Index index) {
    if (table.computesValues()) {
      return Optional.empty();
    }
    List<String> values = new ArrayList<>();
    for (List<Token> part : keyParts(index)) {
      if (part.stream().anyMatch(token -> token.is("ARRAY"))) {
        return Optional.empty();
      }
      TokenCursor cursor = new TokenCursor(part);
      List<Token> subject = cursor.group();
      if (subject.size() == 1 && isSameInEveryRow(subject.get(0).name())) {
        continue;
      }
      Optional<String> value = onSource(subject);
      if (value.isEmpty()) {
        return Optional.empty();
      }
      values.add(
          cursor.accept("(")
              ? "LEFT(%s, %s)".formatted(value.get(), cursor.next().text())
              : value.get());
    }
    if (values.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        "SELECT %s, COUNT(*) FROM %s WHERE %s GROUP BY %s HAVING COUNT(*) > 1"
            .formatted(
                String.join(", ", values),
                Sql.name(table.table().name().table()),
                String.join(" AND ", values.stream().map(sql -> sql + " IS NOT NULL").toList()),
                Sql.list(
                    IntStream.rangeClosed(1, values.size()).boxed().toList(), String::valueOf)));
  }

  /**
   * Reads the index's key parts from the table definition, because an {@link Index} does not hold
   * expressions.
   */
  private List<List<Token>> keyParts(Index index) {
    String start =
        index.name().equals("PRIMARY") ? "PRIMARY KEY " : "UNIQUE KEY " + Sql.name(index.name());
    return table.targetTable().create().elements().stream()
        .filter(line -> line.startsWith(start))
        .findFirst()
        .map(line -> new TokenCursor(Lexer.tokenize(line.substring(start.length()))).group())
        .map(list -> Lexer.split(list.subList(1, list.size() - 1), ","))
        .orElse(List.of());
  }

  private boolean isSameInEveryRow(String name) {
    return table
        .targetTable()
        .column(name)
        .filter(column -> table.sourceColumn(column).isEmpty())
        .filter(
            column ->
                column.valueSource() == Column.ValueSource.CONSTANT
                    || column.valueSource() == Column.ValueSource.NONE)
        .isPresent();
  }

  /** Rewrites an expression over the target's columns as one over the source's. */
  private Optional<String> onSource(List<Token> expression) {
    StringBuilder sql = new StringBuilder();
    int end = expression.get(0).start();
    for (Token token : expression) {
      Optional<String> text =
          token.kind() == Token.Kind.QUOTED_NAME
              ? table.targetTable().column(token.name()).flatMap(this::onSource)
              : Optional.of(token.text());
      if (text.isEmpty()) {
        return Optional.empty();
      }
      sql.append(token.start() > end ? " " : "").append(text.get());
      end = token.end();
    }
    return Optional.of(sql.toString());
  }

  private Optional<String> onSource(Column column) {
    if (!column.isGenerated()) {
      return table.sourceColumn(column).map(old -> convert(old.sql(), old.type(), column.type()));
    }
    TokenCursor definition = new TokenCursor(Lexer.tokenize(column.definition()));
    definition.until("AS");
    definition.next();
    return onSource(definition.group()).map(sql -> convert(sql, column.type()));
  }

  private static String convert(String sql, ColumnType from, ColumnType to) {
    boolean comparesAlike =
        to.charset().isEmpty()
            ? from.canonical().equals(to.canonical())
            : from.collation().equals(to.collation());
    return comparesAlike ? sql : convert(sql, to);
  }

  /**
   * Applies the conversions that can make different values equal. Other types are left as they are.
   */
  private static String convert(String sql, ColumnType type) {
    if (!type.charset().isEmpty()) {
      return "CONVERT(%s USING %s) COLLATE %s".formatted(sql, type.charset(), type.collation());
    }
    return switch (type.name()) {
      case "tinyint", "smallint", "mediumint", "int", "bigint", "decimal" ->
          "CAST(%s AS DECIMAL(65, %d))".formatted(sql, type.scale());
      case "datetime", "timestamp" -> "CAST(%s AS DATETIME(%d))".formatted(sql, type.scale());
      case "time" -> "CAST(%s AS TIME(%d))".formatted(sql, type.scale());
      case "date", "float" -> "CAST(%s AS %s)".formatted(sql, type.name());
      default -> sql;
    };
  }
}
