package io.tablewright.migration.columns;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Column;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The condition by which a join verifies a column, on values that MySQL itself calls equal. */
@Tag("server")
class ColumnEqualityTest {
  /** A type, and values of it that all differ from each other. */
  private static final String VALUES =
      """
      BIGINT UNSIGNED | 0 | 18446744073709551615 | 18446744073709551614
      DECIMAL(65, 30) | 1 | 1.000000000000000000000000000001
      DOUBLE | 0e0 | -0e0 | 0.1e0 | 0.10000000000000002e0
      FLOAT | 0e0 | -0e0 | 16777216 | 16777218
      DATE | '0000-00-00' | '2026-00-00' | '2026-01-01'
      DATETIME(6) | '0000-00-00' | '2026-01-01' | '2026-01-01 00:00:00.000001'
      TIMESTAMP(6) | 0 | '2026-01-01' | '2026-01-01 00:00:00.000001'
      TIME(6) | 0 | '-00:00:00.000001' | '00:00:00.000001'
      YEAR | 0 | 2000
      BIT(64) | 0 | 18446744073709551615 | 18446744073709551614
      SET('a', 'b') | '' | 'a' | 'a,b'
      ENUM('', 'a') | '' | 'a' | 'invalid'
      VARCHAR(9) | '' | ' ' | 'a' | 'A' | 'á' | 'a ' | 'a\\0'
      TEXT CHARSET latin1 | '' | ' ' | 'a' | 'A' | 'é' | 'É'
      CHAR(9) CHARSET utf16 | '' | 'a' | 'A' | 'á'
      VARBINARY(9) | '' | ' ' | x'00' | x'0000' | x'ff' | x'fe'
      BLOB | '' | ' ' | x'00' | x'0000'
      GEOMETRY | POINT(0, 0) | POINT(-0e0, 0) | ST_SRID(POINT(0, 0), 4326)
      JSON | 'null' | '1' | '1.0' | CAST(CAST(1 AS UNSIGNED) AS JSON) | '12345.67' | CAST(12345.67 AS JSON)
      JSON | '[12345.67]' | JSON_ARRAY(12345.67) | JSON_ARRAY(1.5, 1.5e0) | JSON_ARRAY(1.5e0, 1.5) | '[null, [], {}]'
      JSON | '{"a": [{"b": 12345.67}]}' | JSON_OBJECT('a', JSON_ARRAY(JSON_OBJECT('b', 12345.67)))
      JSON | '[["2026-01-01"]]' | JSON_ARRAY(JSON_ARRAY(DATE'2026-01-01')) | JSON_ARRAY(x'00') | '["base64:type15:AA=="]'
      JSON | CONCAT(REPEAT('[', 99), '1', REPEAT(']', 99)) | CONCAT(REPEAT('[', 99), '2', REPEAT(']', 99))
      """;

  @ParameterizedTest
  @MethodSource("io.tablewright.testing.MySqlServer#supportedVersions")
  void onlyAValuesOwnCopyIsEqualToIt(MySqlServer.Version version) {
    try (TestDatabase database = MySqlServer.shared(version).createDatabase()) {
      for (String line : VALUES.lines().toList()) {
        List<String> cells = List.of(line.split(" \\| "));
        List<String> values = Stream.concat(Stream.of("NULL"), cells.stream().skip(1)).toList();
        database.execute(
            """
            SET sql_mode = ''; DROP TABLE IF EXISTS `a%%s`, b;
            CREATE TABLE `a%%s` (id INT AUTO_INCREMENT PRIMARY KEY, v %s NULL); CREATE TABLE b LIKE `a%%s`;
            %s INSERT INTO b SELECT * FROM `a%%s`
            """
                .formatted(
                    cells.get(0),
                    values.stream()
                        .map("INSERT INTO `a%%s` (v) VALUES (%s);"::formatted)
                        .collect(joining())));
        assertThat(equalPairs(database))
            .as(line)
            .isEqualTo(
                IntStream.rangeClosed(1, values.size()).mapToObj(id -> id + " " + id).toList());
      }
    }
  }

  private static List<String> equalPairs(TestDatabase database) {
    TableName source = new TableName(database.name(), "a%s");
    TableName target = source.sibling("b");
    try (Session session = Session.openAdHoc(database.endpoint())) {
      Column column = new Catalog(session).table(source).columns().get(1);
      return session.query(
          "SELECT CONCAT(%1$s.id, ' ', b.id) FROM %1$s, b WHERE IF(%2$s, 1, 0) ORDER BY b.id"
              .formatted(
                  source.sql(), ColumnConversion.of(column, column, true).equality(source, target)),
          row -> row.text(0));
    }
  }
}
