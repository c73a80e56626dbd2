package io.tablewright.schema.key;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.TypeFamily;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The columns of a key, and the SQL that selects, orders and filters rows by them. A key without
 * columns has one value, which every row shares.
 */
public record KeyShape(List<KeyPart> parts) {
  public static KeyShape of(Index index) {
    return new KeyShape(
        index.parts().stream()
            .map(part -> new KeyPart(part.column(), part.column().sql(), part.descending()))
            .toList());
  }

  public static KeyShape of(List<Column> columns) {
    return new KeyShape(
        columns.stream().map(column -> new KeyPart(column, column.sql(), false)).toList());
  }

  /**
   * This key with other SQL for each column, by position, for a table that holds the key under
   * other column names.
   */
  public KeyShape withColumnSql(IntFunction<String> sql) {
    return new KeyShape(
        IntStream.range(0, parts.size())
            .mapToObj(
                i -> new KeyPart(parts.get(i).column(), sql.apply(i), parts.get(i).descending()))
            .toList());
  }

  public KeyShape qualified(TableName table) {
    return withColumnSql(i -> table.sql() + "." + parts.get(i).sql());
  }

  public List<Column> columns() {
    return parts.stream().map(KeyPart::column).toList();
  }

  public boolean has(TypeFamily family) {
    return parts.stream().anyMatch(part -> part.column().family() == family);
  }

  /** One SQL expression that gives the whole key in ASCII. {@link #parse} reads its result. */
  public String selectExpression() {
    return parts.isEmpty()
        ? "''"
        : "CONCAT_WS(',', " + Sql.list(parts, KeyPart::selectExpression) + ")";
  }

  public Key parse(String read) {
    if (parts.size() == 1) {
      return new Key(parts.get(0).canonical(read));
    }
    List<String> values = new Key(read).values();
    return Key.of(
        IntStream.range(0, parts.size())
            .mapToObj(i -> parts.get(i).canonical(values.get(i)))
            .toList());
  }

  /** The key's values, for an INSERT. */
  public String literals(Key key) {
    List<String> values = key.values();
    return IntStream.range(0, parts.size())
        .mapToObj(i -> parts.get(i).literal(values.get(i)))
        .collect(joining(", "));
  }

  public String orderBy() {
    return parts.isEmpty()
        ? "NULL"
        : Sql.list(parts, part -> part.sql() + (part.descending() ? " DESC" : ""));
  }

  public String notNull() {
    return parts.stream().map(part -> part.sql() + " IS NOT NULL").collect(joining(" AND "));
  }

  /** The condition for the rows that have one of these keys. */
  public String in(Collection<Key> keys) {
    if (keys.isEmpty() || parts.isEmpty()) {
      return keys.isEmpty() ? "FALSE" : "TRUE";
    }
    if (parts.size() == 1) {
      return parts.get(0).in(keys.stream().map(Key::text).toList());
    }
    return keys.stream()
        .map(key -> equalUpTo(key.values(), parts.size()))
        .collect(joining(" OR ", "(", ")"));
  }

  /**
   * The condition for the rows after a key in index order. The key may have only leading values.
   */
  public String after(Key key) {
    return parts.isEmpty() ? "FALSE" : inequality(key.values(), true);
  }

  /** The condition for exactly the rows that {@link #after} leaves out. */
  public String upTo(Key key) {
    return parts.isEmpty() ? "TRUE" : inequality(key.values(), false);
  }

  /** Compares column by column, because MySQL uses no index for {@code (a, b) > (1, 2)}. */
  private String inequality(List<String> values, boolean after) {
    List<String> alternatives = new ArrayList<>();
    for (int i = 0; i < values.size(); i++) {
      String last = parts.get(i).inequality(values.get(i), after, !after && i == values.size() - 1);
      alternatives.add(i == 0 ? last : equalUpTo(values, i) + " AND " + last);
    }
    return "(" + String.join(" OR ", alternatives) + ")";
  }

  private String equalUpTo(List<String> values, int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> parts.get(i).equalTo(values.get(i)))
        .collect(joining(" AND "));
  }

  /**
   * Splits keys into batches. A batch ends at {@code maxKeys}, or once its condition is estimated
   * to reach {@code maxBytes}.
   */
  public List<List<Key>> batches(Collection<Key> keys, int maxKeys, int maxBytes) {
    int overhead = parts.stream().mapToInt(part -> 3 * part.sql().length() + 40).sum();
    List<List<Key>> batches = new ArrayList<>();
    List<Key> batch = new ArrayList<>();
    int bytes = 0;
    for (Key key : keys) {
      if (batch.isEmpty()) {
        batches.add(batch);
      }
      batch.add(key);
      bytes += key.text().length() + overhead;
      if (batch.size() >= maxKeys || bytes >= maxBytes) {
        batch = new ArrayList<>();
        bytes = 0;
      }
    }
    return batches;
  }

  /** The key for a message, such as {@code id=7} or {@code (kind='a', n=2)}. */
  public String show(Key key) {
    if (parts.isEmpty()) {
      return "(no key)";
    }
    List<String> values = key.values();
    String shown =
        IntStream.range(0, values.size())
            .mapToObj(i -> parts.get(i).column().name() + "=" + parts.get(i).show(values.get(i)))
            .collect(joining(", "));
    return values.size() == 1 ? shown : "(" + shown + ")";
  }
}
