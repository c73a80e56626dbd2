package io.tablewright.schema.diff;

import static java.util.stream.Collectors.joining;

import io.tablewright.schema.diff.declaration.RenameHint;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Generates pairs of related schemas. Both schemas are built from one set of named random choices,
 * of which the second schema draws some again, so both are valid. Run the scripts with foreign key
 * checks off.
 */
public final class RandomSchemas {
  private static final int TABLES = 4;
  private static final int COLUMNS = 6;
  private static final int VIEWS = 3;

  /** Each type, and then defaults that fit it. The first three are numbers, the next four text. */
  private static final List<List<String>> TYPES =
      List.of(
          List.of("INT", "0", "-7", "(1 + 2)"),
          List.of("BIGINT UNSIGNED", "1", "42"),
          List.of("DECIMAL(9, 2)", "1.5", "0"),
          List.of("VARCHAR(20)", "''", "'it''s'", "'a\\\\b'", "(CONCAT('a', 'b'))"),
          List.of("VARCHAR(40) COLLATE utf8mb4_bin", "'é'", "'x;y'"),
          List.of("CHAR(10) CHARACTER SET latin1", "'a'"),
          List.of("TEXT", "('none')"),
          List.of("DATETIME(3)", "'2020-01-02 03:04:05'", "CURRENT_TIMESTAMP(3)"),
          List.of("TIMESTAMP", "'2020-01-02 03:04:05'", "NOW() ON UPDATE NOW()"),
          List.of("ENUM('a', 'b')", "'a'", "'b'"),
          List.of("ENUM('a', 'b', 'c')", "'c'"),
          List.of("BOOLEAN", "TRUE", "FALSE"),
          List.of("BIT(4)", "b'101'"),
          List.of("VARBINARY(8)", "'ab'", "x'ff00'"),
          List.of("DOUBLE", "0.25"));

  /** Two scripts, and the rename hints that lead from the first to the second. */
  public record SchemaPair(String before, String after, List<RenameHint> renames) {}

  private final Random random;
  private final int version;
  private final boolean renaming;

  /** The probability that the second schema draws a choice again. */
  private final double changeProbability;

  private final Map<String, Integer> firstChoices;
  private final Map<String, Integer> choices = new HashMap<>();

  /** The name of each table and column, by a key that is equal in both schemas, such as t0.c1. */
  private final Map<String, String> names = new LinkedHashMap<>();

  private RandomSchemas(
      Random random, int version, boolean renaming, Map<String, Integer> firstChoices) {
    this.random = random;
    this.version = version;
    this.renaming = renaming;
    this.firstChoices = firstChoices;
    changeProbability = List.of(0.03, 0.1, 0.3).get(random.nextInt(3));
  }

  /** A pair for the newest server, in which nothing is renamed. */
  public static SchemaPair pair(Random random) {
    return pair(random, Integer.MAX_VALUE, false);
  }

  /** A pair for a server of this version, such as 80015. */
  public static SchemaPair pair(Random random, int version, boolean renaming) {
    RandomSchemas first = new RandomSchemas(random, version, renaming, Map.of());
    String before = first.script();
    RandomSchemas second = new RandomSchemas(random, version, renaming, first.choices);
    String after = second.script();
    List<RenameHint> renames = new ArrayList<>();
    second.names.forEach(
        (key, name) -> {
          String old = first.names.getOrDefault(key, name);
          if (!old.equals(name)) {
            renames.add(
                key.contains(".")
                    ? new RenameHint(second.names.get(key.split("\\.")[0]), old, name)
                    : new RenameHint(old, null, name));
          }
        });
    return new SchemaPair(before, after, renames);
  }

  private int choose(String key, int bound) {
    return choices.computeIfAbsent(
            key,
            _key ->
                firstChoices.containsKey(key) && random.nextDouble() >= changeProbability
                    ? firstChoices.get(key)
                    : random.nextInt(1 << 20))
        % bound;
  }

  private boolean chance(String key, int percent) {
    return choose(key, 100) < percent;
  }

  private String oneOf(String key, String... options) {
    return options[choose(key, options.length)];
  }

  private String name(String key) {
    String plain = key.substring(key.indexOf('.') + 1);
    return names.computeIfAbsent(
        key, _key -> renaming && chance(key + " name", 40) ? plain + "x" : plain);
  }

  private List<String> tables() {
    return IntStream.range(0, TABLES)
        .mapToObj(i -> "t" + i)
        .filter(table -> table.equals("t0") || chance(table, 75))
        .toList();
  }

  private String script() {
    List<String> statements = new ArrayList<>(tables().stream().map(this::table).toList());
    List<String> sources = new ArrayList<>();
    tables()
        .forEach(
            table ->
                sources.add("SELECT %s AS n FROM %s".formatted(name(table + ".id"), name(table))));
    List<String> views =
        IntStream.range(0, VIEWS)
            .mapToObj(i -> "v" + i)
            .filter(view -> chance(view, 50))
            .sorted(Comparator.comparing(view -> choose(view + " order", 100)))
            .toList();
    for (String view : views) {
      statements.add(
          "CREATE %sVIEW %s AS %s%s"
              .formatted(
                  oneOf(view + " header", "", "", "ALGORITHM = MERGE ", "SQL SECURITY INVOKER "),
                  view,
                  sources.get(
                      sources.size() - 1 - choose(view + " source", Math.min(2, sources.size()))),
                  oneOf(
                      view + " filter", "", " WHERE 'a' <> 'b'", " LIMIT 5", " UNION SELECT -1")));
      sources.add("SELECT n + 1 AS n FROM " + view);
    }
    return String.join(";\n", statements) + ";\n";
  }

  private boolean isPartitioned(String table) {
    return chance(table + " partitioned", 25);
  }

  private String keyType(String table) {
    return oneOf(table + " key", "INT", "BIGINT", "INT UNSIGNED");
  }

  private String table(String table) {
    String id = name(table + ".id");
    Map<String, String> columns = new LinkedHashMap<>();
    columns.put(
        "id", keyType(table) + " NOT NULL" + oneOf(table + " counter", "", " AUTO_INCREMENT"));
    List<String> keys = new ArrayList<>(List.of("PRIMARY KEY (" + id + ")"));
    for (int i = 0; i < COLUMNS; i++) {
      if (chance(table + ".c" + i, 65)) {
        column(table, "c" + i, columns, keys);
      }
    }
    if (!isPartitioned(table)) {
      reference(table, "r0", columns, keys);
      reference(table, "r1", columns, keys);
      if (chance(table + " place", 10)) {
        columns.put("place", "POINT NOT NULL SRID 0");
        keys.add("SPATIAL KEY by_place (" + name(table + ".place") + ")");
      }
    }
    Stream<String> lines =
        columns.keySet().stream()
            .sorted(Comparator.comparing(column -> position(table, column)))
            .map(column -> name(table + "." + column) + " " + columns.get(column));
    return "CREATE TABLE %s (\n  %s\n)%s%s%s%s%s"
        .formatted(
            name(table),
            Stream.concat(lines, keys.stream()).collect(joining(",\n  ")),
            oneOf(table + " charset", "", "", " CHARSET latin1", " COLLATE utf8mb4_general_ci"),
            oneOf(table + " comment", "", " COMMENT 'one'", " COMMENT 'it''s (two)'"),
            oneOf(table + " format", "", "", "", " ROW_FORMAT=COMPACT"),
            oneOf(table + " statistics", "", "", " STATS_PERSISTENT=0", " MAX_ROWS=900"),
            isPartitioned(table) ? partitions(table, id) : "");
  }

  /** A generated column must follow its source if that has an expression as its default. */
  private int position(String table, String column) {
    int own = choose(table + column + " order", 100);
    return column.startsWith("g") ? Math.max(own, position(table, column.substring(1))) : own;
  }

  private void column(String table, String column, Map<String, String> columns, List<String> keys) {
    String key = table + "." + column;
    String name = name(key);
    int kind = choose(key + " type", TYPES.size());
    List<String> type = TYPES.get(kind);
    int value = choose(key + " default", type.size());
    columns.put(
        column,
        type.get(0)
            + oneOf(key + " null", " NULL", " NOT NULL")
            + (value == 0 ? "" : " DEFAULT " + type.get(value))
            + (version >= 80023 && chance(key + " invisible", 10) ? " INVISIBLE" : "")
            + oneOf(key + " comment", "", "", " COMMENT 'a, b'"));
    boolean number = kind < 3;
    boolean text = !number && kind < 7;
    if (chance(key + " index", 40)) {
      index(table, column, name + (text ? "(" + oneOf(key + " prefix", "4", "8") + ")" : ""), keys);
    }
    if (text && !isPartitioned(table) && chance(key + " words", 8)) {
      keys.add("FULLTEXT KEY words_%s (%s)".formatted(column, name));
    }
    if (number && chance(key + " function", 25)) {
      keys.add("KEY function_%s ((%s + %d))".formatted(column, name, choose(key + " offset", 2)));
    }
    if (number && version >= 80016 && chance(key + " check", 50)) {
      keys.add(
          "CONSTRAINT %s_%s_%s CHECK (%s <> %d)%s"
              .formatted(
                  table,
                  column,
                  oneOf(key + " check name", "a", "b"),
                  name,
                  900 + choose(key + " bound", 2),
                  oneOf(key + " enforced", "", "", " NOT ENFORCED")));
    }
    if ((number || text) && chance(key + " derived", 35)) {
      String derived = "g" + column;
      String expression =
          "INT AS (LENGTH(CONCAT(%s, '%s')))".formatted(name, oneOf(key + " suffix", "a", "b"));
      columns.put(derived, oneOf(key + " storage", expression, expression + " STORED", "INT"));
      if (chance(key + " derived index", 40)) {
        index(table, derived, name(table + "." + derived), keys);
      }
    }
  }

  private void index(String table, String column, String part, List<String> keys) {
    String key = table + "." + column + " index";
    boolean unique = chance(key + " unique", 25);
    keys.add(
        "%sKEY %s_%s (%s%s%s)%s"
            .formatted(
                unique ? "UNIQUE " : "",
                oneOf(key + " name", "by", "on"),
                column,
                part,
                oneOf(key + " direction", "", "", " DESC"),
                (unique && isPartitioned(table)) || chance(key + " wide", 30)
                    ? ", " + name(table + ".id")
                    : "",
                oneOf(key + " option", "", "", " INVISIBLE", " COMMENT 'why'")));
  }

  /**
   * Adds a foreign key column. Any table can be the parent, so cycles and self-references occur.
   */
  private void reference(
      String table, String column, Map<String, String> columns, List<String> keys) {
    String key = table + "." + column;
    String parent = "t" + choose(key + " parent", TABLES);
    if (!chance(key, 60)) {
      return;
    }
    boolean required = chance(key + " required", 30);
    columns.put(column, keyType(parent) + (required ? " NOT NULL" : ""));
    if (!tables().contains(parent) || isPartitioned(parent) || !chance(key + " constrained", 85)) {
      return;
    }
    String constraint = table + "_" + column + "_" + oneOf(key + " constraint", "a", "b");
    if (chance(key + " own index", 30)) {
      keys.add("KEY %s (%s)".formatted(constraint, name(key)));
    }
    if (chance(key + " wide index", 30)) {
      keys.add("KEY wide_%s (%s, %s)".formatted(column, name(key), name(table + ".id")));
    }
    keys.add(
        "CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s)%s"
            .formatted(
                constraint,
                name(key),
                name(parent),
                name(parent + ".id"),
                oneOf(
                    key + " action",
                    "",
                    " ON DELETE CASCADE",
                    required ? " ON UPDATE CASCADE" : " ON DELETE SET NULL")));
  }

  private String partitions(String table, String id) {
    String scheme =
        oneOf(table + " scheme", "RANGE", "RANGE", "RANGE COLUMNS", "LIST", "HASH", "KEY");
    String head = "\nPARTITION BY %s (%s) ".formatted(scheme, id);
    if (scheme.equals("HASH") || scheme.equals("KEY")) {
      return head + "PARTITIONS " + (2 + choose(table + " count", 2));
    }
    return head
        + IntStream.rangeClosed(1, 4)
            .filter(i -> i == 2 || chance(table + " partition " + i, 50))
            .mapToObj(
                i ->
                    "PARTITION p%d VALUES %s (%d)"
                        .formatted(i, scheme.equals("LIST") ? "IN" : "LESS THAN", i * 1000))
            .collect(joining(", ", "(", ")"));
  }
}
