package io.tablewright.migration.copy;

import static java.util.stream.Collectors.joining;

import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.model.Index;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/** A key's columns under names of our own, for the tables that help a migration. */
public record KeyColumns(Index index, String prefix) {
  static KeyColumns source(Index index) {
    return new KeyColumns(index, "_tw_source_");
  }

  public static KeyColumns target(Index index) {
    return new KeyColumns(index, "_tw_target_");
  }

  KeyShape shape() {
    return KeyShape.of(index).at(this::name);
  }

  String name(int part) {
    return prefix + part;
  }

  /** Joins what the function gives for each part and our name for it. */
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
