package io.tablewright.compatibility;

import static java.util.stream.Collectors.toCollection;

import java.io.IOException;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The names that users match on: reasons, conditions, phases, Events and environment variables.
 *
 * <p>A pinned line is {@code enum A B C} or {@code literal A}. It names no class, so an enum may be
 * renamed or moved. Its constants must stay together, because a phase such as Failed could
 * otherwise disappear unnoticed while an Event of that name remains.
 */
record NameSurface(List<Set<String>> enums, Set<String> literals) {
  private static final String PASCAL_CASE = "[A-Z][a-z]\\w*";
  private static final String VARIABLE = "(TABLEWRIGHT|MYSQL)_[A-Z_]+";

  static NameSurface of(ProductJar jar) throws IOException {
    List<Set<String>> enums = new ArrayList<>();
    for (Class<?> type : jar.classes()) {
      if (type.isEnum()) {
        enums.add(
            Stream.of(type.getDeclaredFields())
                .filter(Field::isEnumConstant)
                .map(Field::getName)
                .collect(toCollection(TreeSet::new)));
      }
    }
    return new NameSurface(enums, jar.literals());
  }

  /** The lines to pin, given the words that the release's manual and resources show. */
  Set<String> restrictedTo(Set<String> published) {
    Set<String> lines = new TreeSet<>();
    Set<String> others = new TreeSet<>(literals);
    for (Set<String> constants : enums) {
      if (published.containsAll(constants)
          && constants.stream().allMatch(name -> name.matches(PASCAL_CASE))) {
        lines.add("enum " + String.join(" ", constants));
      }
      others.removeAll(constants);
    }
    others.stream()
        .filter(name -> published.contains(name) && name.matches(PASCAL_CASE + "|" + VARIABLE))
        .forEach(name -> lines.add("literal " + name));
    return lines;
  }

  /** The pinned names that this build lacks. */
  List<String> missing(List<String> pinned) {
    List<String> missing = new ArrayList<>();
    for (String line : pinned) {
      List<String> names = Stream.of(line.split(" ")).skip(1).toList();
      missing.addAll(
          (line.startsWith("enum ") ? enums : List.of(literals))
              .stream()
                  .map(present -> names.stream().filter(name -> !present.contains(name)).toList())
                  .min(Comparator.comparingInt(List::size))
                  .orElse(names));
    }
    return missing;
  }
}
