package io.tablewright.schema.diff;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.diff.declaration.RenameHint;
import io.tablewright.testing.MySqlServer;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A declared schema that the database already matches gives no statements, however it is spelled.
 */
@Tag("server")
class SpellingTest {
  @ParameterizedTest
  @MethodSource("io.tablewright.testing.MySqlServer#supportedVersions")
  void ignoresTypeSynonymsDisplayWidthsAndGeneratedNames(MySqlServer.Version version) {
    try (DiffDatabase database = new DiffDatabase(MySqlServer.shared(version))) {
      database.create(
          """
          CREATE TABLE a (id INT(5) AUTO_INCREMENT PRIMARY KEY, flag TINYINT(1), price DECIMAL(10, 0),
            name VARCHAR(9) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci,
            code CHAR(2) CHARACTER SET latin1 COLLATE latin1_swedish_ci,
            KEY by_name (name) USING BTREE, KEY (name, price), UNIQUE KEY u (code),
            CONSTRAINT positive CHECK (price > 0)) AUTO_INCREMENT = 70;
          CREATE TABLE b (id INT PRIMARY KEY, a INT, KEY mine (a),
            CONSTRAINT b_a FOREIGN KEY (a) REFERENCES a (id) ON DELETE RESTRICT);
          CREATE VIEW v AS SELECT id FROM a;
          CREATE VIEW w AS SELECT id FROM v;
          """);
      SchemaDiff difference =
          database.difference(
              """
              \uFEFFcreate view w as select * from v;\r
              create unique index u on a (code); -- before its table\r
              create view v as select a.id from %1$s.a;
              create table b (id integer, a int4, foreign key (a) references %1$s.a (ID), primary key (id));
              create table if not exists `%1$s`.a (id integer not null auto_increment, flag bool null,
                price numeric, name character varying(9), code char(2) charset latin1,
                index (name, price), index (name), primary key (id), check (price>0)) engine innodb
              """
                  .formatted(database.test.name()));
      assertThat(difference)
          .isEqualTo(new SchemaDiff(List.of(), List.of(), List.of("a", "b", "v", "w")));
    }
  }

  @Test
  void acceptsUneditedMysqldumpOutput() throws IOException {
    String dump = resource("lending-dump.sql");
    MySqlServer server = MySqlServer.shared(MySqlServer.Version.DEFAULT);
    try (DiffDatabase loaded = new DiffDatabase(server);
        DiffDatabase empty = new DiffDatabase(server)) {
      loaded.create(resource("lending.sql"));
      assertThat(loaded.difference(dump))
          .isEqualTo(
              new SchemaDiff(
                  List.of(), List.of(), List.of("authors", "books", "counts", "loans", "titles")));
      assertThat(loaded.difference(resource("lending.sql")).statements()).isEmpty();
      assertThat(loaded.converge(dump.replace("varchar(80)", "varchar(90)")))
          .singleElement()
          .asString()
          .startsWith("ALTER TABLE `authors` MODIFY COLUMN `name` varchar(90)");
      empty.create(
          "CREATE FUNCTION doubled(amount INT) RETURNS INT DETERMINISTIC RETURN 2 * amount");
      assertThat(empty.converge(dump)).hasSize(5);
      assertThat(empty.difference(resource("lending.sql")).statements()).isEmpty();
    }
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = SpellingTest.class.getResourceAsStream("/diff/" + name)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  @Test
  @Tag("slow")
  void followsTheServersSqlModeNameCaseAndTimeZone() {
    try (MySqlServer server =
            MySqlServer.start(
                MySqlServer.Version.DEFAULT,
                "--lower-case-table-names=1",
                "--sql-mode=ANSI,NO_BACKSLASH_ESCAPES",
                "--default-time-zone=+03:00");
        DiffDatabase database = new DiffDatabase(server)) {
      database.create("CREATE TABLE Old (id INT PRIMARY KEY)");
      String schema =
          """
          CREATE TABLE "Orders" (id INT PRIMARY KEY, "Path" CHAR(5) DEFAULT 'c:\\',
            due TIMESTAMP DEFAULT '2020-01-01 12:00:00');
          CREATE TABLE Items (id INT PRIMARY KEY, FOREIGN KEY (id) REFERENCES ORDERS (id));
          CREATE VIEW Paths AS SELECT "Path" || '\\' AS p FROM ORDERS
          """;
      assertThat(database.converge(schema, new RenameHint("OLD", null, "Orders")))
          .hasSize(4)
          .startsWith("RENAME TABLE `old` TO `orders`");
      database.test.execute("INSERT INTO orders (id) VALUES (1)");
      assertThat(database.test.value("SELECT CONCAT(p, due) FROM paths, orders"))
          .isEqualTo("c:\\\\2020-01-01 12:00:00");
    }
  }

  @Test
  void digestIgnoresCommentsAndSpacingOnly() {
    String plain = digest("CREATE TABLE t (a INT);", false);
    assertThat(
            digest(
                "\uFEFFCREATE TABLE t /* ours */(\r\n a INT\r\n);\r\n-- Dump completed on 2020",
                false))
        .isEqualTo(plain);
    assertThat(
            List.of(
                plain,
                digest("CREATE TABLE T (a INT);", false),
                digest("CREATE TABLE t (a INT /*!80023 INVISIBLE */);", false),
                digest("CREATE TABLE t (a INT); '", false),
                digest("CREATE TABLE t (a INT);", true),
                digest("CREATE TABLE t (a INT);", false, new RenameHint("t", "b", "a"))))
        .doesNotHaveDuplicates();
  }

  private static String digest(String text, boolean prune, RenameHint... renames) {
    return new Declaration(Map.of("schema", text), List.of(renames), prune).digest();
  }
}
