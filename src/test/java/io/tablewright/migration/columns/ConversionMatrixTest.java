package io.tablewright.migration.columns;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ColumnType;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Converts sample values from every kind of type to every other, once as a migration does and once
 * by ALTER TABLE, and expects the same values and the same rejections.
 */
@Tag("server")
class ConversionMatrixTest {
  private static final List<String> TEXTS =
      List.of(
          "''",
          "'2'",
          "'b'",
          "'ab  '",
          "'1.5'",
          "'-7'",
          "'2020-02-03 04:05:06.7'",
          "'12:34'",
          "'é€'",
          "'a,b'",
          "'[1]'",
          "'abcdefgh'");
  private static final List<String> REALS =
      List.of("0", "1.5", "2.5", "-2.5", "0.1", "200", "1999", "123456.789");
  private static final Map<String, List<String>> SAMPLES = samples();

  private static Map<String, List<String>> samples() {
    Map<String, List<String>> samples = new LinkedHashMap<>();
    samples.put("TINYINT", List.of("0", "1", "2", "-1", "100"));
    samples.put("INT(6) ZEROFILL", List.of("0", "2", "1999", "20200203"));
    samples.put("BIGINT", List.of("0", "2", "-5", "20200203040506", "9223372036854775807"));
    samples.put("BIGINT UNSIGNED", List.of("1", "18446744073709551615"));
    samples.put("DECIMAL(4,1)", List.of("0", "1.5", "2.5", "-2.5", "200"));
    samples.put(
        "DECIMAL(30,10)",
        Stream.concat(REALS.stream(), Stream.of("20200203040506.5", "18446744073709551615"))
            .toList());
    samples.put("FLOAT", REALS);
    samples.put(
        "DOUBLE",
        Stream.concat(REALS.stream(), Stream.of("1e300", "1e19", "1.2345678901234567e-5"))
            .toList());
    samples.put("DOUBLE(12,2)", REALS);
    samples.put("BIT(8)", List.of("0", "2", "65", "255"));
    samples.put("BIT(64)", List.of("2", "18446744073709551615"));
    samples.put("YEAR", List.of("0", "1999"));
    samples.put("DATE", List.of("'2020-02-03'", "'1000-01-01'", "'0000-00-00'", "'2019-05-00'"));
    samples.put(
        "DATETIME(6)",
        List.of(
            "'2020-02-03 23:59:59.7'", "'2020-02-03'", "'1000-01-01 01:02:03'", "'0000-00-00'"));
    samples.put("DATETIME", List.of("'2020-02-03 04:05:06'"));
    samples.put("TIMESTAMP(3) NULL", List.of("'2020-02-03 04:05:06.789'", "'0000-00-00'"));
    samples.put("TIME(1)", List.of("'00:00:02'", "'12:34:56.7'", "'-100:00:00'"));
    samples.put("CHAR(3)", List.of("''", "'2'", "'b'", "' a'"));
    samples.put("VARCHAR(3)", List.of("'b'", "'a '"));
    samples.put("VARCHAR(30)", TEXTS);
    samples.put("VARCHAR(30) CHARSET latin1", List.of("'b'", "'é€'", "'ab  '"));
    samples.put("VARCHAR(30) CHARSET utf16", List.of("'2'", "'b'", "'😀'", "'2020-02-03'"));
    samples.put("TINYTEXT", List.of("'b'"));
    samples.put(
        "TEXT",
        Stream.concat(TEXTS.stream(), Stream.of("REPEAT('x', 300)", "REPEAT(' ', 300)")).toList());
    samples.put("BINARY(3)", List.of("'2'", "'abc'", "x'FF'"));
    samples.put(
        "VARBINARY(30)",
        List.of("''", "'2'", "'b'", "x'FF00'", "'ab  '", "x'6162000000'", "'[1]'"));
    samples.put(
        "BLOB", List.of("'2'", "x'FF00'", "'[1]'", "'abcdefgh'", "ST_GeomFromText('POINT(1 2)')"));
    samples.put("ENUM('2','1','b','2020-02-03')", List.of("'2'", "'1'", "'b'", "4", "0"));
    samples.put("ENUM('b','B ','x','2') COLLATE utf8mb4_bin", List.of("'b'", "'B'", "'x'"));
    samples.put("SET('a','b','1')", List.of("''", "'a,b'", "'1'", "'b'"));
    samples.put("SET('b','a')", List.of("'a,b'", "'b'"));
    samples.put(
        "JSON",
        List.of(
            "'2'",
            "'1.5'",
            "'\"b\"'",
            "'\"2020-02-03\"'",
            "'[1]'",
            "'null'",
            "'true'",
            "CAST(DATE'2020-02-03' AS JSON)"));
    samples.put(
        "GEOMETRY",
        List.of("ST_GeomFromText('POINT(1 2)')", "ST_GeomFromText('LINESTRING(1 2, 3 4)')"));
    samples.put("POINT", List.of("ST_GeomFromText('POINT(1 2)')"));
    return samples;
  }

  static List<Arguments> servers() {
    return Sample.everyNth(
        3,
        List.of(
            Arguments.of(Version.DEFAULT, true),
            Arguments.of(Version.DEFAULT, false),
            Arguments.of(Version.OLDER, true)));
  }

  @ParameterizedTest(name = "{0}, strict: {1}")
  @MethodSource("servers")
  void convertsAsAlterTableDoes(Version version, boolean strict) {
    List<String> types = List.copyOf(SAMPLES.keySet());
    List<String> disagreements = new ArrayList<>();
    try (TestDatabase test = MySqlServer.shared(version).createDatabase();
        OwnedDatabase database =
            OwnedDatabase.open(test.endpoint(), new WorkId("Test", "test", "matrix", ""));
        Session session = database.session()) {
      test.execute(
          IntStream.range(0, types.size())
              .mapToObj(i -> "CREATE TABLE t%d (v %s)".formatted(i, types.get(i)))
              .collect(joining(";")));
      List<Column> columns =
          IntStream.range(0, types.size())
              .mapToObj(i -> new Catalog(session).table(database.table("t" + i)).columns().get(0))
              .toList();
      SqlMode mode = strict ? database.server().sqlMode() : SqlMode.parse("");
      for (int from = 0; from < types.size(); from++) {
        for (String value : SAMPLES.get(types.get(from))) {
          session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN);
          session.execute(
              "DELETE FROM t%1$d; INSERT INTO t%1$d VALUES (%2$s)".formatted(from, value));
          for (int to = 0; to < types.size(); to++) {
            Trial trial =
                new Trial(
                    session,
                    mode,
                    "t" + from,
                    ColumnConversion.of(columns.get(from), columns.get(to), strict),
                    database.server());
            String byAlterTable = from == to ? "" : trial.byAlterTable();
            String byCopy = from == to ? "" : trial.byCopy();
            if (!byAlterTable.equals(byCopy)
                && !(byCopy.equals("refused") && trial.mayBeStricter())) {
              disagreements.add(
                  "%s %s to %s: %s, not %s"
                      .formatted(types.get(from), value, types.get(to), byCopy, byAlterTable));
            }
          }
        }
      }
    }
    assertThat(String.join("\n", disagreements)).isEmpty();
  }

  private record Trial(
      Session session,
      SqlMode mode,
      String source,
      ColumnConversion conversion,
      ServerInfo server) {
    /**
     * Whether the copy may reject a value that ALTER TABLE accepts. ALTER TABLE reads some
     * non-numeric strings as numbers, even in strict mode.
     */
    boolean mayBeStricter() {
      TypeFamily to = conversion.to().family();
      ColumnType from = conversion.from().type();
      return to == TypeFamily.BIT
          ? from.family().isString() || from.isLong()
          : to == TypeFamily.DECIMAL && from.isLong();
    }

    String byAlterTable() {
      create("CREATE TEMPORARY TABLE tried SELECT v FROM " + source);
      return outcome("ALTER TABLE tried MODIFY v " + conversion.to().type().sql() + " NULL");
    }

    String byCopy() {
      create("CREATE TEMPORARY TABLE tried (v " + conversion.to().type().sql() + " NULL)");
      String outcome =
          outcome("INSERT INTO tried SELECT %s FROM %s".formatted(conversion.expression(), source));
      boolean verifies =
          conversion.kind() == ColumnConversion.Kind.CONVERTED
              || outcome.equals("refused")
              || hex(conversion.sourceValue().bytes(), source)
                  .equals(hex(conversion.targetValue().bytes(), "tried"));
      return verifies ? outcome : outcome + " but unverifiable";
    }

    private void create(String statement) {
      session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN);
      session.execute("DROP TEMPORARY TABLE IF EXISTS tried; " + statement);
    }

    private String outcome(String statement) {
      session.setTimeZoneAndSqlMode("+05:30", mode);
      try {
        session.execute(statement);
      } catch (SqlError e) {
        assertThat(e.isEnvironmental() || e.code() == SqlError.SYNTAX)
            .as("%s: %s", statement, e)
            .isFalse();
        return "refused";
      }
      session.setTimeZoneAndSqlMode(Session.UTC, SqlMode.PLAIN);
      return switch (conversion.to().family()) {
        case FLOAT -> session.text("SELECT v * 1e0 FROM tried");
        case JSON -> session.text("SELECT CONCAT(JSON_TYPE(v), v) FROM tried");
        case ENUM, SET, BIT -> session.text("SELECT CAST(v AS UNSIGNED) FROM tried");
        case TEXT, BINARY, GEOMETRY -> hex("v", "tried");
        default -> session.text("SELECT v FROM tried");
      };
    }

    private String hex(String expression, String table) {
      return session.text(
          "SELECT IFNULL(HEX(CONCAT_WS(_binary ',', %s)), 'NULL') FROM %s"
              .formatted(expression, table));
    }
  }
}
