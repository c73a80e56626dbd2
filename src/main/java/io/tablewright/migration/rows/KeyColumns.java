package io.tablewright.migration.rows;

import static java.util.stream.Collectors.joining;

import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Index;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/**
 * The columns of an index under generated names ({@code prefix} plus position), for the key map and
 * the temporary tables, where the real names could collide with other columns.
 */
public record KeyColumns(Index index, String prefix) {
  public static KeyColumns source(Index index) {
    return new KeyColumns(index, "_tw_source_");
  }

  public static KeyColumns target(Index index) {
    return new KeyColumns(index, "_tw_target_");
  }

  public KeyShape shape() {
    return KeyShape.of(index).withColumnSql(this::name);
  }

  public String name(int part) {
    return prefix + part;
  }

  /** Renders each index part with its generated column name, and joins the results. */
  public String joinParts(String separator, BiFunction<Index.Part, String, String> render) {
    return IntStream.range(0, index.parts().size())
        .mapToObj(i -> render.apply(index.parts().get(i), name(i)))
        .collect(joining(separator));
  }

  public String names() {
    return joinParts(", ", (_part, name) -> name);
  }

  public String definitions() {
    return joinParts(
        ", ",
        (part, name) ->
            name
                + " "
                + part.column().type().sql()
                + (part.column().nullable() ? " NULL" : " NOT NULL"));
  }

  public String indexParts() {
    return joinParts(", ", Index.Part::sql);
  }

  /** The definitions of the columns and their index, for a temporary table. */
  public List<String> elements(boolean unique) {
    List<String> elements = new ArrayList<>();
    if (!index.parts().isEmpty()) {
      elements.addAll(
          List.of(definitions(), "%sKEY (%s)".formatted(unique ? "PRIMARY " : "", indexParts())));
    }
    if (!unique) {
      // For a server with sql_require_primary_key.
      elements.add("_tw_row BIGINT AUTO_INCREMENT PRIMARY KEY");
    }
    return elements;
  }

  /** The expression for each of these columns, given those for the index's parts. */
  public Map<String, String> from(List<String> expressions) {
    Map<String, String> values = new LinkedHashMap<>();
    IntStream.range(0, expressions.size()).forEach(i -> values.put(name(i), expressions.get(i)));
    return values;
  }

  public List<String> nameList() {
    return IntStream.range(0, index.parts().size()).mapToObj(this::name).toList();
  }
}
