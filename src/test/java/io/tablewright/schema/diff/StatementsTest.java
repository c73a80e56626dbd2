package io.tablewright.schema.diff;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.diff.declaration.RenameHint;
import io.tablewright.schema.diff.table.TableDiff;
import io.tablewright.schema.model.Table;
import io.tablewright.testing.MySqlServer;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The diff gives the statements that a person would write. Each example is also run on MySQL. */
@Tag("server")
class StatementsTest {
  private final DiffDatabase database =
      new DiffDatabase(MySqlServer.shared(MySqlServer.Version.DEFAULT));

  @AfterEach
  void close() {
    database.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          (a INT) | (a INT, b INT, c INT) | ADD COLUMN `b` int DEFAULT NULL, ADD COLUMN `c` int DEFAULT NULL
          (a INT, c INT) | (a INT, b INT, c INT) | ADD COLUMN `b` int DEFAULT NULL AFTER `a`
          (a INT, b INT, c INT) | (b INT, c INT, a INT) | MODIFY COLUMN `a` int DEFAULT NULL AFTER `c`
          (a INT, b INT) | (b INT) | DROP COLUMN `a`
          (a INT) | (A INT) | RENAME COLUMN `a` TO `A`
          (a INT) | (a INT DEFAULT 1) | ALTER COLUMN `a` SET DEFAULT '1'
          (a INT DEFAULT 1) | (a INT) | ALTER COLUMN `a` SET DEFAULT NULL
          (a INT, b INT) | (a INT, b INT INVISIBLE) | ALTER COLUMN `b` SET INVISIBLE
          (a ENUM('😀')) | (a ENUM('😁')) | MODIFY COLUMN `a` enum('😁') DEFAULT NULL
          (a INT, KEY i (a)) | (a INT, KEY j (a)) | RENAME KEY `i` TO `j`
          (a INT, KEY i (a)) | (a INT, KEY i (a) INVISIBLE) | ALTER INDEX `i` INVISIBLE
          (a INT, b INT, KEY (a)) | (a INT, b INT, KEY (a, b), KEY (a)) | ADD KEY `a_2` (`a`,`b`)
          (a INT PRIMARY KEY, b INT NOT NULL) | (a INT NOT NULL, b INT PRIMARY KEY) | DROP PRIMARY KEY, ADD PRIMARY KEY (`b`)
          (a INT CHECK (a > 0)) | (a INT CHECK (a > 0) NOT ENFORCED) | ALTER CHECK `t_chk_1` NOT ENFORCED
          (a INT) COMMENT 'x' STATS_PERSISTENT 1 | (a INT) | STATS_PERSISTENT=DEFAULT, COMMENT=''
          (a INT) COMPRESSION 'zlib' | (a INT) | COMPRESSION=''
          (a INT) ENGINE MyISAM | (a INT) | ENGINE=InnoDB
          (a INT) ROW_FORMAT COMPRESSED KEY_BLOCK_SIZE 8 | (a INT) | ROW_FORMAT=DEFAULT, KEY_BLOCK_SIZE=0
          (a CHAR(1) CHARSET latin1) | (a CHAR(1)) CHARSET latin1 | DEFAULT CHARSET=latin1 COLLATE=latin1_swedish_ci
          (a INT) PARTITION BY HASH (a) | (a INT, b INT) | ADD COLUMN `b` int DEFAULT NULL REMOVE PARTITIONING
          """)
  void eachChangeGetsTheMinimalAlterTable(String before, String after, String clauses) {
    database.create("CREATE TABLE t " + before);
    assertThat(database.converge("CREATE TABLE t " + after))
        .containsExactly("ALTER TABLE `t` " + clauses);
  }

  @Test
  void partitionsAreDroppedOnlyWhereNoNewOneTakesTheirRows() {
    String range =
        "CREATE TABLE t (a INT) PARTITION BY RANGE (a) (PARTITION %s VALUES LESS THAN (%d),"
            + " PARTITION %s VALUES LESS THAN (%d))";
    database.create(range.formatted("p1", 10, "p2", 20));
    assertThat(database.converge(range.formatted("p2", 20, "p3", 30)))
        .containsExactly(
            "ALTER TABLE `t` DROP PARTITION `p1`",
            "ALTER TABLE `t` ADD PARTITION (PARTITION p3 VALUES LESS THAN (30))");
    database.test.execute("INSERT INTO t VALUES (25)");
    assertThat(database.converge(range.formatted("p2", 20, "p4", 40)))
        .singleElement()
        .asString()
        .contains("PARTITION BY");
    assertThat(database.test.value("SELECT a FROM t")).isEqualTo("25");
  }

  @Test
  void circularForeignKeysAreCreatedWidenedAndDropped() {
    String schema =
        """
        CREATE TABLE a (id %1$s PRIMARY KEY, b %1$s, FOREIGN KEY (b) REFERENCES b (id));
        CREATE TABLE b (id %1$s PRIMARY KEY, a %1$s, FOREIGN KEY (a) REFERENCES a (id));
        """;
    assertThat(database.converge(schema.formatted("INT"))).hasSize(3);
    assertThat(database.converge(schema.formatted("BIGINT"))).hasSize(5);
    assertThat(database.prune("CREATE VIEW v AS SELECT 1 AS n").statements())
        .hasSize(4)
        .contains("DROP TABLE `a`", "DROP TABLE `b`");
  }

  @Test
  void aChangedForeignKeyKeepsItsNameAndItsIndex() {
    String schema =
        "CREATE TABLE p (id INT KEY); CREATE TABLE c (p INT, CONSTRAINT up FOREIGN KEY (p)"
            + " REFERENCES p (id)%s)";
    database.create(schema.formatted(""));
    assertThat(database.converge(schema.formatted(" ON DELETE CASCADE")))
        .containsExactly(
            "ALTER TABLE `c` DROP FOREIGN KEY `up`",
            "ALTER TABLE `c` ADD CONSTRAINT `up` FOREIGN KEY (`p`) REFERENCES `p` (`id`) ON DELETE"
                + " CASCADE");
  }

  @Test
  void comparesAViewsDefinerOnlyIfItIsDeclared() {
    database.create("CREATE VIEW v AS SELECT 1 AS n");
    assertThat(database.converge("CREATE DEFINER = CURRENT_USER() VIEW v AS SELECT 1 AS n"))
        .isEmpty();
    assertThat(database.converge("CREATE DEFINER = reader@10.0.0.1 VIEW v AS SELECT 1 AS n"))
        .containsExactly(
            "CREATE OR REPLACE DEFINER=`reader`@`10.0.0.1` VIEW `v` AS select 1 AS `n`");
  }

  @Test
  void aViewMayUseTheDatabasesNameAsAnAlias() {
    database.create("CREATE TABLE t (day DATE)");
    String view =
        "CREATE VIEW v AS SELECT EXTRACT(YEAR FROM %1$s.day) + .5 AS y FROM %1$s.t AS %1$s";
    assertThat(database.converge(view.formatted(database.test.name()))).hasSize(1);
  }

  @Test
  void keepsUndeclaredTablesAndViewsUnlessPruned() {
    database.create(
        """
        CREATE TABLE other (id INT PRIMARY KEY); CREATE VIEW others AS SELECT id FROM other;
        CREATE TABLE _tw_mine (a INT); CREATE TABLE t (a INT)
        """);
    assertThat(
            database.converge(
                "CREATE VIEW top AS SELECT id FROM v; CREATE VIEW v AS SELECT id FROM others"))
        .containsExactly(
            "CREATE OR REPLACE VIEW `v` AS select `others`.`id` AS `id` from `others`",
            "CREATE OR REPLACE VIEW `top` AS select `v`.`id` AS `id` from `v`");
    assertThat(database.prune("CREATE TABLE t (a INT)").statements())
        .containsExactly(
            "DROP VIEW `others`", "DROP VIEW `top`", "DROP VIEW `v`", "DROP TABLE `other`");
  }

  @Test
  void aTableAndAViewCanTakeEachOthersNames() {
    database.create("CREATE TABLE a (n INT); CREATE VIEW b AS SELECT n FROM a");
    assertThat(
            database.converge(
                "CREATE TABLE b (n INT); CREATE VIEW a AS SELECT n FROM b",
                new RenameHint("a", null, "b")))
        .containsExactly(
            "DROP VIEW `b`",
            "RENAME TABLE `a` TO `b`",
            "CREATE OR REPLACE VIEW `a` AS select `b`.`n` AS `n` from `b`");
  }

  @Test
  void createsTablesWithLikeAndAutoIncrement() {
    database.converge(
        "CREATE TABLE b LIKE a; CREATE TABLE a (id INT AUTO_INCREMENT PRIMARY KEY) AUTO_INCREMENT ="
            + " 70");
    database.test.execute("INSERT INTO a VALUES (); INSERT INTO b VALUES ()");
    assertThat(database.test.query("SELECT * FROM a, b")).containsExactly(List.of("70", "1"));
  }

  @Test
  void renameHintsApplyOnceAndMayStayInTheManifest() {
    database.create(
        """
        CREATE TABLE sales (id INT PRIMARY KEY, note CHAR(9), KEY (note), CHECK (id > 0));
        CREATE TABLE items (sale INT, FOREIGN KEY (sale) REFERENCES sales (id))
        """);
    String schema =
        """
        CREATE TABLE orders (id INT PRIMARY KEY, remark CHAR(9), KEY (remark), CHECK (id > 0));
        CREATE TABLE items (sale INT, FOREIGN KEY (sale) REFERENCES orders (id))
        """;
    RenameHint[] hints = {
      new RenameHint("sales", "note", "memo"),
      new RenameHint("sales", null, "orders"),
      new RenameHint("orders", "memo", "remark")
    };
    assertThat(database.converge(schema, hints))
        .containsExactly(
            "RENAME TABLE `sales` TO `orders`",
            "ALTER TABLE `orders` RENAME COLUMN `note` TO `remark`");
    assertThat(database.converge(schema.replace("CHAR(9),", "CHAR(9), note INT,"), hints))
        .containsExactly("ALTER TABLE `orders` ADD COLUMN `note` int DEFAULT NULL");
    database.test.execute("DROP TABLE items, orders");
    assertThat(database.converge(schema, hints))
        .hasSize(2)
        .allMatch(sql -> sql.startsWith("CREATE TABLE"));
  }

  @Test
  void warnsOfADropAndAnAddThatLookLikeARename() {
    database.create(
        "CREATE TABLE orders (id INT, note TEXT, due DATE); CREATE TABLE old (a INT CHECK (a > 0));"
            + " CREATE TABLE x (y INT)");
    assertThat(
            database
                .prune(
                    "CREATE TABLE orders (id INT, remark TEXT, total INT); CREATE TABLE `no` (a"
                        + " INT, CONSTRAINT old_chk_1 CHECK (a > 0))")
                .possibleRenames())
        .satisfiesExactly(
            table -> assertThat(table).contains("renames: [{table: old, to: 'no'}]"),
            column ->
                assertThat(column).contains("renames: [{table: orders, from: note, to: remark}]"));
  }

  @Test
  void theInverseOfAMetadataChangeRunsInPlace() {
    database.create(
        "CREATE TABLE t (id INT PRIMARY KEY, a INT DEFAULT 1, b CHAR(3), KEY i (a), KEY j (b))"
            + " COMMENT 'old'");
    List<String> original = DiffDatabase.describe(database.test);
    Catalog catalog = new Catalog(database.session);
    TableName name = new TableName(database.test.name(), "t");
    Table before = catalog.table(name);
    database.test.execute(
        "ALTER TABLE t RENAME COLUMN b TO c, ALTER a DROP DEFAULT, RENAME KEY i TO k, ALTER INDEX j"
            + " INVISIBLE, COMMENT 'new'");
    assertThat(TableDiff.statements(catalog.table(name), before, Map.of("c", "b"), 90700))
        .containsExactly(
            "ALTER TABLE `t` ALTER COLUMN `a` SET DEFAULT '1', RENAME COLUMN `c` TO `b`, ALTER"
                + " INDEX `j` VISIBLE, RENAME KEY `k` TO `i`, COMMENT='old'")
        .allSatisfy(statement -> database.apply(statement + ", ALGORITHM=INPLACE, LOCK=NONE"));
    assertThat(DiffDatabase.describe(database.test)).isEqualTo(original);
  }
}
