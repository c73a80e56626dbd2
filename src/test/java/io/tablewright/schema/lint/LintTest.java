package io.tablewright.schema.lint;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Table;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.math.BigInteger;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Each rule, firing and not firing, on tables as MySQL describes them. */
@ParameterizedClass
@MethodSource("io.tablewright.testing.MySqlServer#supportedVersions")
@Tag("server")
class LintTest {
  private final TestDatabase test;
  private final OwnedDatabase database;

  LintTest(MySqlServer.Version version) {
    test = MySqlServer.shared(version).createDatabase();
    database = OwnedDatabase.open(test.endpoint(), new WorkId("Test", "test", "lint", ""));
  }

  @AfterEach
  void close() {
    database.close();
    test.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          (a INT) | NoPrimaryKey | Add one
          (a INT NOT NULL UNIQUE) | NoPrimaryKey | unique key a (a)
          (id INT AUTO_INCREMENT KEY) | NarrowAutoIncrement | id of t is int, which ends at 2147483647
          (id TINYINT UNSIGNED AUTO_INCREMENT KEY) AUTO_INCREMENT 200 | NarrowAutoIncrement | ends at 255
          (id TINYINT AUTO_INCREMENT KEY) AUTO_INCREMENT 110 | AutoIncrementNearlyUsedUp | end at 127
          (id BIGINT AUTO_INCREMENT KEY) AUTO_INCREMENT 9000000000000000000 | AutoIncrementNearlyUsedUp | UNSIGNED
          (id BIGINT AUTO_INCREMENT KEY) | |
          (id INT KEY, a INT, KEY i (a), KEY j (a, id)) | RedundantIndex | Index i (a) of t is covered by j
          (id INT KEY, a INT, KEY i (a), KEY j (a DESC)) | RedundantIndex | Index j (a)
          (id INT KEY, UNIQUE i (id)) | RedundantIndex | beside PRIMARY
          (id INT KEY, a CHAR(9), KEY i (a(3)), KEY j (a)) | RedundantIndex | Index i (a)
          (id INT KEY, a CHAR(9), KEY i (a), KEY j (a(3), id), FULLTEXT (a)) | |
          (id INT KEY, a INT, UNIQUE i (a), KEY j (a, id)) | |
          (id INT KEY, a INT, KEY i (a), KEY j (a, id) INVISIBLE) | |
          (id INT KEY, a INT, KEY i (a, id), KEY j (a, id DESC)) | |
          (a DOUBLE KEY) | FloatingPointKey | double column a
          (a DECIMAL KEY, b FLOAT, KEY (b)) | |
          (id INT KEY, a TEXT CHARSET utf8) | Utf8mb3 | for column a
          (id INT KEY) CHARSET utf8 | Utf8mb3 | as its default
          (id INT KEY, a TEXT) CHARSET utf8mb4 | |
          (id INT KEY, a DATETIME DEFAULT 0) | ZeroDateDefault | a of t defaults to '0000-00-00 00:00:00'
          (id INT KEY, a DATE DEFAULT '2020-00-01') | ZeroDateDefault | '2020-00-01'
          (id INT KEY, a DATE DEFAULT '2020-01-01' COMMENT '0000-00-00', b CHAR(10) DEFAULT '0000-00-00') | |
          (a VARCHAR(5) KEY, FOREIGN KEY (a) REFERENCES parent (code)) | ForeignKeyTypeMismatch | parent.code, which is varchar(9)
          (a VARCHAR(9) KEY, FOREIGN KEY (a) REFERENCES parent (code)) | |
          (a INT(3) KEY, b INT(7), FOREIGN KEY (b) REFERENCES t (a)) | |
          (id INT KEY) ENGINE MyISAM | NotInnoDb | MyISAM engine
          """)
  void reportsExactlyTheExpectedRuleForANewTable(String definition, String rule, String words) {
    test.execute(
        "SET sql_mode = ''; CREATE TABLE parent (code VARCHAR(9) KEY); CREATE TABLE t "
            + definition);
    List<LintFinding> findings = check(null);
    assertThat(findings).extracting(LintFinding::rule).isEqualTo(Stream.ofNullable(rule).toList());
    findings.forEach(finding -> assertThat(finding.message()).contains(words));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          KEY i (a) | DROP KEY i | true
          KEY i ((a + 1)) | DROP KEY i | true
          KEY i (a), KEY j (a, b) INVISIBLE | DROP KEY i | true
          KEY i (a) INVISIBLE | DROP KEY i | false
          KEY i (a) | RENAME KEY i TO j | false
          KEY i ((a + 1)) | RENAME KEY i TO j | false
          KEY i (a) | RENAME KEY i TO j, RENAME COLUMN a TO c | false
          KEY i (a), KEY j (a, b) | DROP KEY i | false
          KEY i (a) | DROP COLUMN a | false
          """)
  void warnsOnlyIfAVisibleIndexIsDroppedWithoutReplacement(
      String indexes, String change, boolean warned) {
    test.execute("CREATE TABLE t (id INT KEY, a INT, b INT, " + indexes + ")");
    Table before = table(database.table("t"));
    test.execute("ALTER TABLE t " + change);
    assertThat(check(before))
        .extracting(LintFinding::rule)
        .isEqualTo(warned ? List.of("VisibleIndexDropped") : List.of());
  }

  private List<LintFinding> check(Table before) {
    TableName name = database.table("t");
    Optional<BigInteger> next = database.read(session -> new Catalog(session).autoIncrement(name));
    return Lint.check(
        new LintedTable(before, table(name), next, parent -> Optional.of(table(parent))));
  }

  private Table table(TableName name) {
    return database.read(session -> new Catalog(session).table(name));
  }
}
