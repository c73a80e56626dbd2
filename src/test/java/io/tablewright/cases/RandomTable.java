package io.tablewright.cases;

import static io.tablewright.testing.RandomType.pick;
import static java.util.stream.Collectors.joining;

import io.tablewright.testing.RandomType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Generates a random table named t, with a schema change and writes. A seed fixes all three. */
final class RandomTable {
  private record Field(String name, RandomType type, boolean nullable) {
    String definition(RandomType as, boolean mayBeNull) {
      return name + " " + as.sql() + (mayBeNull ? " NULL" : " NOT NULL");
    }
  }

  private final Random random;
  private final List<Field> key = new ArrayList<>();
  private final List<Field> others = new ArrayList<>();
  private final boolean hasPrimaryKey;
  private final boolean hasRelations;

  private final boolean hasKey;

  /** Without a key, the key's columns may hold NULL and equal values, and may have no index. */
  RandomTable(Random random, boolean hasKey) {
    this.hasKey = hasKey;
    this.random = random;
    IntStream.range(0, pick(random, List.of(1, 1, 2, 3)))
        .forEach(
            i ->
                key.add(
                    new Field(
                        "k" + i, RandomType.indexable(random), !hasKey && random.nextBoolean())));
    IntStream.range(0, 1 + random.nextInt(4))
        .forEach(i -> others.add(new Field("c" + i, RandomType.any(random), random.nextBoolean())));
    hasPrimaryKey = random.nextInt(5) > 0;
    hasRelations = random.nextInt(5) == 0;
  }

  /** Statements that create and fill the table. An INSERT may fail. */
  List<String> setup() {
    List<String> parts = new ArrayList<>();
    fields().forEach(field -> parts.add(field.definition(field.type(), field.nullable())));
    if (hasKey) {
      parts.add((hasPrimaryKey ? "PRIMARY KEY (" : "UNIQUE KEY row_key (") + keyParts(key) + ")");
    } else if (hasPrimaryKey) {
      parts.add("KEY row_key (" + keyParts(key) + ")");
    }
    indexable(others)
        .filter(_field -> random.nextInt(4) == 0)
        .forEach(
            field ->
                parts.add(
                    (hasKey ? pick(random, "UNIQUE KEY (", "KEY (") : "KEY (")
                        + field.name()
                        + ")"));
    List<String> statements = new ArrayList<>();
    if (hasRelations) {
      statements.add("CREATE TABLE g (id INT PRIMARY KEY); INSERT INTO g VALUES (0), (1), (2)");
      statements.add(
          "CREATE TABLE p (id INT PRIMARY KEY, g INT, FOREIGN KEY (g) REFERENCES g (id) ON DELETE"
              + " CASCADE)");
      statements.add("INSERT INTO p VALUES (0, 0), (1, 1), (2, 2), (3, 0), (4, NULL), (5, NULL)");
      parts.add(
          "p INT, FOREIGN KEY (p) REFERENCES p (id) ON UPDATE CASCADE ON DELETE "
              + pick(random, "CASCADE", "SET NULL"));
    }
    statements.add("CREATE TABLE t (" + String.join(", ", parts) + ")");
    if (hasRelations) {
      statements.add(
          "CREATE TABLE audit (id INT PRIMARY KEY, n INT); INSERT INTO audit VALUES (1, 0)");
      statements.add(
          "CREATE TRIGGER counted AFTER INSERT ON t FOR EACH ROW UPDATE audit SET n = n + 1");
    }
    statements.add(
        "INSERT IGNORE INTO t VALUES "
            + Stream.generate(this::row).limit(1 + random.nextInt(30)).collect(joining(", ")));
    return statements;
  }

  /** An ALTER TABLE that leaves a usable key, and sets the table's comment to 'changed'. */
  String change() {
    List<String> clauses = new ArrayList<>();
    List<Field> untouched = new ArrayList<>(fields().toList());
    Collections.shuffle(untouched, random);
    for (Field field : untouched.subList(0, 1 + random.nextInt(2))) {
      boolean inKey = key.contains(field);
      int choice = random.nextInt(10);
      if (choice < 6 || (inKey && choice == 7)) {
        RandomType type =
            choice < 4
                ? field.type().similarType(random)
                : choice == 4
                    ? new RandomType("VARCHAR(200)", true, null)
                    : otherType(field, inKey);
        clauses.add(
            "MODIFY "
                + field.definition(
                    type,
                    !inKey && (field.nullable() ? random.nextInt(6) > 0 : random.nextBoolean()))
                + pick(random, "", "", " FIRST"));
      } else if (choice == 6) {
        clauses.add("RENAME COLUMN %1$s TO new_%1$s, ADD %1$s INT".formatted(field.name()));
      } else if (choice == 7) {
        clauses.add("DROP " + field.name());
      } else {
        clauses.add(
            "ADD added_%s %s %s"
                .formatted(
                    field.name(),
                    RandomType.any(random).sql(),
                    pick(random, "NULL", "NULL", "NOT NULL")));
      }
    }
    List<Field> candidates =
        indexable(untouched.subList(Math.min(2, untouched.size()), untouched.size())).toList();
    if (!candidates.isEmpty() && random.nextInt(4) == 0) {
      List<Field> newKey =
          new ArrayList<>(
              new LinkedHashSet<>(List.of(pick(random, candidates), pick(random, candidates))));
      clauses.add(
          pick(
                  random,
                  "ADD UNIQUE KEY extra (",
                  (!hasKey ? "" : hasPrimaryKey ? "DROP PRIMARY KEY, " : "DROP KEY row_key, ")
                      + "ADD PRIMARY KEY (")
              + keyParts(newKey)
              + ")");
    }
    if (random.nextInt(10) == 0) {
      clauses.add(
          "CONVERT TO CHARACTER SET "
              + pick(random, "utf8mb4", "utf8mb4 COLLATE utf8mb4_bin", "latin1"));
    }
    return "ALTER TABLE t " + String.join(", ", clauses) + ", COMMENT 'changed'";
  }

  /**
   * Avoids converting a string to BIT or DECIMAL: MySQL accepts some malformed strings there, which
   * the product refuses.
   */
  private RandomType otherType(Field field, boolean inKey) {
    return Stream.generate(() -> inKey ? RandomType.indexable(random) : RandomType.any(random))
        .filter(
            type ->
                !(type.sql().matches("(BIT|DECIMAL).*")
                    && field.type().sql().matches(".*(TEXT|BLOB|CHAR|BINARY).*")))
        .findFirst()
        .orElseThrow();
  }

  /**
   * Data statements with random expressions and conditions, between two ALTERs of which the last
   * sets the comment.
   */
  String backfill() {

    List<String> statements = new ArrayList<>();
    Field added =
        new Field(
            "filled",
            random.nextBoolean()
                ? pick(random, fields().toList()).type()
                : new RandomType("VARCHAR(200)", true, null),
            true);
    boolean adds = random.nextBoolean();
    if (adds) {
      statements.add("ALTER TABLE t ADD " + added.definition(added.type(), true));
      statements.add("UPDATE t SET filled = " + expression(added));
    }
    for (int left = random.nextInt(2) + (adds ? 0 : 1); left > 0; left--) {
      Field field = pick(random, others);
      statements.add(
          random.nextInt(3) == 0
              ? "DELETE FROM t WHERE " + condition()
              : "UPDATE t SET %s = %s%s"
                  .formatted(
                      field.name(), expression(field), pick(random, "", " WHERE " + condition())));
    }
    Field last = adds ? added : pick(random, others);
    String clause =
        pick(
            random,
            "",
            "",
            "DROP c0, ",
            "MODIFY " + last.definition(last.type(), random.nextBoolean()) + ", ");
    statements.add("ALTER TABLE t " + clause + "FORCE, COMMENT 'changed'");
    return String.join(";\n", statements);
  }

  private String expression(Field target) {
    String any = pick(random, fields().toList()).name();
    List<String> alike =
        fields()
            .filter(field -> field.type().sql().equals(target.type().sql()))
            .map(Field::name)
            .toList();
    if (alike.isEmpty() || target.type().value() == null) {
      return pick(
              random,
              "LEFT(HEX(%s), 20)",
              "CONCAT_WS('-', LENGTH(%1$s), CRC32(%1$s))",
              "NULLIF(LENGTH(%s), 1) / 3")
          .formatted(any);
    }
    String same = pick(random, alike);
    return switch (random.nextInt(6)) {
      case 0 -> same;
      case 1 -> value(target);
      case 2 -> "COALESCE(%s, %s)".formatted(same, value(target));
      case 3 -> "IF(%s, %s, %s)".formatted(condition(), same, value(target));
      case 4 -> "LENGTH(%s) MOD 2".formatted(any);
      default -> target.type().sql().matches(".*(CHAR|TEXT).*") ? "REVERSE(" + same + ")" : any;
    };
  }

  private String condition() {
    Field field = pick(random, fields().toList());
    return switch (random.nextInt(5)) {
      case 0 -> field.name() + pick(random, " IS NULL", " IS NOT NULL");
      case 1 -> "%s %s %s".formatted(field.name(), pick(random, "<", ">=", "<>"), value(field));
      case 2 -> "NOT (%s) %s %s".formatted(condition(), pick(random, "AND", "OR"), condition());
      default -> "CRC32(%s) MOD 3 > 0".formatted(field.name());
    };
  }

  private String oneRowInEight() {
    return "CRC32(CONCAT_WS(',', %s)) MOD 8 = %d"
        .formatted(
            key.stream().map(field -> "HEX(" + field.name() + ")").collect(joining(", ")),
            random.nextInt(8));
  }

  /** One or more statements for a transaction. They may fail. */
  String write() {
    // Without a key, an order would leave it to chance which rows the twin takes.
    String some =
        hasKey
            ? " ORDER BY %s LIMIT %d".formatted(keyParts(key), 1 + random.nextInt(3))
            : " WHERE " + oneRowInEight();
    Field field = pick(random, fields().toList());
    return switch (random.nextInt(hasRelations ? 11 : 8)) {
      case 0, 1 -> "INSERT INTO t VALUES " + row();
      case 2 -> "REPLACE INTO t VALUES " + row() + ", " + row();
      case 3 -> "DELETE FROM t" + some;
      case 4, 5, 6 -> "UPDATE t SET %s = %s%s".formatted(field.name(), value(field), some);
      case 7 -> write() + "; SAVEPOINT s; " + write() + pick(random, "", "; ROLLBACK TO s");
      case 8 -> "DELETE FROM %s WHERE id = %d".formatted(pick(random, "p", "g"), random.nextInt(6));
      case 9 ->
          "UPDATE p SET id = %d WHERE id = %d".formatted(random.nextInt(8), random.nextInt(8));
      default -> "INSERT INTO p VALUES (%d, NULL)".formatted(random.nextInt(6));
    };
  }

  private String keyParts(List<Field> fields) {
    return fields.stream()
        .map(field -> field.name() + pick(random, "", "", " DESC"))
        .collect(joining(", "));
  }

  private String row() {
    return fields()
        .map(this::value)
        .collect(joining(", ", "(", hasRelations ? ", " + random.nextInt(6) + ")" : ")"));
  }

  private String value(Field field) {
    return field.nullable() && random.nextInt(12) == 0
        ? "NULL"
        : field.type().value().apply(random);
  }

  private Stream<Field> fields() {
    return Stream.concat(key.stream(), others.stream());
  }

  private static Stream<Field> indexable(List<Field> fields) {
    return fields.stream().filter(field -> field.type().indexable());
  }
}
