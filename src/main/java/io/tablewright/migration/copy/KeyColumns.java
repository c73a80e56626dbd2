package io.tablewright.migration.copy;

import static java.util.stream.Collectors.joining;

import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Index;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/**
 * The columns of an index under generated names ({@code prefix} plus position), for the key map and
 * the temporary tables, where the real names could collide with other columns.
 */
public record KeyColumns(Index index, String prefix) {
  static KeyColumns source(Index index) {
    return new KeyColumns(index, "_tw_source_");
  }

  public static KeyColumns target(Index index) {
    return new KeyColumns(index, "_tw_target_");
  }

  KeyShape shape() {
    return KeyShape.of(index).withColumnSql(this::name);
  }

  String name(int part) {
    return prefix + part;
  }

  /** Renders each index part with its generated column name, and joins the results. */
  String joinParts(String separator, BiFunction<Index.Part, String, String> render) {
    return IntStream.range(0, index.parts().size())
        .mapToObj(i -> render.apply(index.parts().get(i), name(i)))
        .collect(joining(separator));
  }

  String names() {
    return joinParts(", ", (_part, name) -> name);
  }

  String definitions() {
    return joinParts(", ", (part, name) -> name + " " + part.column().type().sql() + " NOT NULL");
  }

  public String indexParts() {
    return joinParts(", ", Index.Part::sql);
  }
}
