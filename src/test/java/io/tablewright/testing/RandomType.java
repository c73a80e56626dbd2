package io.tablewright.testing;

import static java.util.stream.Collectors.joining;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A random column type, with a generator of SQL literals for it. */
public record RandomType(String sql, boolean indexable, Function<Random, String> value) {
  private static final List<String> WORDS =
      List.of(
          "", "a", "A", "a ", "b", "B", "ab", "é", "É", "e", "7", "07", "12", "ß", "ss", "z z",
          "NULL", "x,y", "it''s", "€");

  public static RandomType any(Random random) {
    return switch (random.nextInt(16)) {
      case 0, 1, 2 -> integer(random);
      case 3 -> decimal(random);
      case 4 ->
          new RandomType(
              pick(random, "FLOAT", "DOUBLE"),
              true,
              r ->
                  pick(r, "0", "1.5", "-2.5", "16777215", "1e-7")
                      + (r.nextBoolean() ? "" : " + " + r.nextFloat() + " * 1e0"));
      case 5 -> {
        int bits = 1 + random.nextInt(64);
        yield new RandomType(
            "BIT(" + bits + ")",
            true,
            r -> new BigInteger(r.nextBoolean() ? bits : Math.min(bits, 3), r).toString());
      }
      case 6, 7 -> temporal(random);
      case 8, 9, 10 -> text(random);
      case 11 ->
          new RandomType(
              pick(random, "BINARY(4)", "VARBINARY(4)", "VARBINARY(300)", "BINARY(255)"),
              true,
              RandomType::bytes);
      case 12 -> labelled(random);
      case 13 ->
          new RandomType(pick(random, "TINYBLOB", "BLOB", "LONGBLOB"), false, RandomType::bytes);
      case 14 ->
          new RandomType(
              pick(random, "TEXT", "MEDIUMTEXT CHARSET latin1"),
              false,
              r -> "REPEAT('%s', %d)".formatted(pick(r, WORDS), r.nextInt(4) == 0 ? 900 : 1));
      default ->
          new RandomType(
              "JSON",
              false,
              r ->
                  pick(
                      r,
                      "'null'",
                      "'7'",
                      "'[1, 2.5, \"x\"]'",
                      "JSON_OBJECT('d', 0.25, 't', DATE'2020-02-29')",
                      "JSON_ARRAY(" + r.nextLong() + ", " + r.nextDouble() + " * 1e0)"));
    };
  }

  public static RandomType indexable(Random random) {
    return Stream.generate(() -> any(random))
        .filter(RandomType::indexable)
        .findFirst()
        .orElseThrow();
  }

  /** A random type of the same kind, to which most values convert without error. */
  public RandomType similarType(Random random) {
    return Stream.generate(() -> any(random))
        .filter(other -> other.kind().equals(kind()))
        .findFirst()
        .orElseThrow();
  }

  private String kind() {
    return sql.replaceAll("^\\w*(INT|CHAR|BINARY|BLOB|TEXT).*", "$1")
        .replaceAll("^(DATE|TIMESTAMP).*", "DATE")
        .replaceAll("\\(.*", "");
  }

  private static RandomType integer(Random random) {
    int size = random.nextInt(5);
    int bits = List.of(8, 16, 24, 32, 64).get(size);
    boolean unsigned = random.nextBoolean();
    BigInteger lowest = unsigned ? BigInteger.ZERO : BigInteger.TWO.pow(bits - 1).negate();
    return new RandomType(
        List.of("TINYINT", "SMALLINT", "MEDIUMINT", "INT", "BIGINT").get(size)
            + (unsigned ? pick(random, " UNSIGNED", " ZEROFILL") : ""),
        true,
        r ->
            switch (r.nextInt(12)) {
              case 0 -> lowest.toString();
              case 1 -> lowest.add(BigInteger.TWO.pow(bits)).subtract(BigInteger.ONE).toString();
              case 2, 3 -> lowest.add(new BigInteger(bits, r)).toString();
              default -> Integer.toString(r.nextInt(100));
            });
  }

  private static RandomType decimal(Random random) {
    int scale = random.nextInt(3) == 0 ? random.nextInt(31) : random.nextInt(4);
    int precision = Math.max(1, scale + random.nextInt(36));
    return new RandomType(
        "DECIMAL(%d,%d)".formatted(precision, scale),
        true,
        r -> {
          BigInteger digits =
              new BigInteger(220, r).mod(BigInteger.TEN.pow(1 + r.nextInt(precision)));
          return new BigDecimal(r.nextBoolean() ? digits : digits.negate(), scale).toPlainString();
        });
  }

  private static RandomType temporal(Random random) {
    int digits = random.nextInt(7);
    Function<Random, String> clock =
        r ->
            "%02d:%02d.%06d"
                .formatted(r.nextInt(60), r.nextInt(60), r.nextBoolean() ? 0 : r.nextInt(400_000));
    Function<Random, String> day =
        r -> "-%02d-%02d".formatted(1 + r.nextInt(12), 1 + r.nextInt(28));
    Function<Random, String> year = r -> pick(r, "1000", "1582", "1999", "2021", "2021", "9999");
    return switch (random.nextInt(5)) {
      case 0 ->
          new RandomType(
              "YEAR", true, r -> r.nextInt(9) == 0 ? "0" : Integer.toString(1901 + r.nextInt(255)));
      case 1 -> new RandomType("DATE", true, r -> "'" + year.apply(r) + day.apply(r) + "'");
      case 2 ->
          new RandomType(
              "TIME(" + digits + ")",
              true,
              r ->
                  "'%s%d:%s'"
                      .formatted(
                          pick(r, "", "-"), r.nextBoolean() ? 0 : r.nextInt(838), clock.apply(r)));
      case 3 ->
          new RandomType(
              "DATETIME(" + digits + ")",
              true,
              r ->
                  "'%s%s %02d:%s'"
                      .formatted(year.apply(r), day.apply(r), r.nextInt(24), clock.apply(r)));
      default ->
          new RandomType(
              "TIMESTAMP(" + digits + ")",
              true,
              r ->
                  "'%d%s %02d:%s'"
                      .formatted(
                          1971 + r.nextInt(66), day.apply(r), 4 + r.nextInt(20), clock.apply(r)));
    };
  }

  /** Omits gb18030: under its default collation, MySQL sorts a table and its twin differently. */
  private static RandomType text(Random random) {
    return new RandomType(
        "%s(%s) COLLATE %s"
            .formatted(
                pick(random, "CHAR", "VARCHAR"),
                pick(random, "5", "9", "100"),
                pick(
                    random,
                    "utf8mb4_0900_ai_ci",
                    "utf8mb4_bin",
                    "utf8mb4_general_ci",
                    "utf8_unicode_ci",
                    "latin1_swedish_ci",
                    "latin1_bin",
                    "utf16_bin",
                    "utf32_general_ci",
                    "utf16le_general_ci")),
        true,
        r -> "'" + pick(r, WORDS) + (r.nextBoolean() ? "" : Integer.toString(r.nextInt(9))) + "'");
  }

  private static RandomType labelled(Random random) {
    List<String> labels = new ArrayList<>(List.of("'z'", "'a'", "'m'", "'2'", "'1'"));
    Collections.shuffle(labels, random);
    boolean set = random.nextBoolean();
    IntStream.range(0, List.of(0, 0, 1, set ? 59 : 300).get(random.nextInt(4)))
        .forEach(i -> labels.add("'l" + i + "'"));
    return new RandomType(
        (set ? "SET(" : "ENUM(") + String.join(",", labels) + ")",
        true,
        r ->
            set
                ? "CONCAT_WS(',', %s, %s)"
                    .formatted(pick(r, labels), labels.get(r.nextBoolean() ? 0 : labels.size() - 1))
                : pick(r, labels));
  }

  private static String bytes(Random random) {
    return Stream.generate(() -> pick(random, "00", "00", "20", "5C", "0A", "09", "27", "41", "FF"))
        .limit(random.nextInt(5))
        .collect(joining("", "x'", "'"));
  }

  public static String pick(Random random, String... choices) {
    return pick(random, List.of(choices));
  }

  public static <T> T pick(Random random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
