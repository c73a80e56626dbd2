package io.tablewright.cases;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.progress.JobStatus;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Valid statements in unusual formatting, and the errors that invalid statements get. */
class StatementInputTest {
  private static final String SETUP =
      """
      CREATE TABLE item (id INT PRIMARY KEY, a INT, price DECIMAL(8,3)); INSERT INTO item VALUES (1, 7, 1.005);
      CREATE TABLE heap (a INT, UNIQUE KEY by_a (a)); CREATE TABLE old (id INT PRIMARY KEY) ENGINE = MyISAM;
      CREATE VIEW seen AS SELECT 1 AS one;
      CREATE TABLE fired (id INT PRIMARY KEY, a INT);
      CREATE TRIGGER uses_a BEFORE INSERT ON fired FOR EACH ROW SET NEW.a = 1\
      """;

  @AutoClose private final TestDatabase live = MySqlServer.shared(Version.DEFAULT).createDatabase();

  @BeforeEach
  void createTables() {
    live.execute(SETUP);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "\uFEFFALTER TABLE item\r\n  CHANGE a b BIGINT COMMENT 'x; -- y';\r\n",
        "-- why; it's needed\n"
            + "# DROP a\n"
            + "alter /* DROP price, */ table `item` change A b bigint comment \"x; -- y\" ;; --"
            + " done",
        "/*!50000 ALTER TABLE item */ /*!80000 CHANGE a b BIGINT */ COMMENT 'x; -- y' /*!99999 ,"
            + " DROP price */",
        "ALTER TABLE item -- old line ends\r  CHANGE a b BIGINT\r  COMMENT 'x; -- y'\r",
        "ALTER\u00A0TABLE item CHANGE a b\u00A0 BIGINT COMMENT 'x; -- y'",
        "ALTER TABLE DATABASE . item CHANGE COLUMN `a` `b` BIGINT COMMENT 'x; -- y'",
        "ALTER TABLE item ALGORITHM=INSTANT, CHANGE a b BIGINT COMMENT 'x; -- y', lock none"
      })
  void givesTheSameResultHoweverItIsTyped(String typed) {
    JobStatus end = run(typed.replace("DATABASE", live.name()), false);
    assertThat(end.phase()).as(end.message()).isEqualTo(Phase.Completed);
    assertThat(end.plan().notes())
        .hasSize(typed.contains("ALGORITHM") ? 2 : 0)
        .allMatch(note -> note.matches("(ALGORITHM=INSTANT|LOCK=NONE) is ignored.*"));
    try (TestDatabase twin = live.server().createDatabase()) {
      twin.execute(SETUP + "; ALTER TABLE item CHANGE a b BIGINT COMMENT 'x; -- y'");
      assertThat(live.query("SHOW CREATE TABLE item"))
          .isEqualTo(twin.query("SHOW CREATE TABLE item"));
      assertThat(live.query("SELECT * FROM item")).isEqualTo(twin.query("SELECT * FROM item"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"TINYBLOB", "text", "(c INT, b LONGTEXT)"})
  void sparesMySql80TheStatementThatCrashesIt(String added) {
    String add = "ALTER TABLE item ADD " + (added.startsWith("(") ? "" : "b ") + added;
    String convert = "CONVERT TO CHARACTER SET latin1";
    MySqlServer old = MySqlServer.shared(Version.V8_0_15);
    try (TestDatabase database = old.createDatabase();
        TestDatabase twin = old.createDatabase()) {
      database.execute(SETUP);
      try (TestRunner run =
          TestRunner.start(
              CaseRunner.migration(database, add + ", " + convert), TestRunner.NO_HOLD)) {
        assertThat(run.await(Reason.UnsupportedStatement).message())
            .contains("Write two statements");
      }
      String two = add + "; ALTER TABLE item " + convert;
      try (TestRunner run =
          TestRunner.start(
              CaseRunner.migration(database, two),
              edited(TestRunner.NO_HOLD, next -> next.allowUnsafe = true))) {
        run.await(Phase.Completed);
      }
      twin.execute(SETUP + "; " + two);
      assertThat(database.query("SHOW CREATE TABLE item"))
          .isEqualTo(twin.query("SHOW CREATE TABLE item"));
    }
    assertThat(run(add + ", " + convert, true).phase()).isEqualTo(Phase.Completed);
  }

  @Test
  void aFinishedChangeIsKnownAgainWhenItIsTypedDifferently() {
    assertThat(run("ALTER TABLE item ADD b INT", false).phase()).isEqualTo(Phase.Completed);
    assertThat(run("-- again\nalter table `item`\r\n add b int;", false).phase())
        .isEqualTo(Phase.Completed);
    assertThat(live.tables()).filteredOn(name -> name.contains("_old_")).hasSize(1);
  }

  static Stream<Arguments> badStatements() {
    return Stream.of(
        Arguments.of("  -- nothing", Reason.InvalidSql, "no statement"),
        Arguments.of("ALTR TABLE item ADD b INT", Reason.InvalidSql, "line 1, column 1"),
        Arguments.of(
            "/* é */ ALTER TABLE item\r\n  ADD b INT, -- fine\r\n  ADD c INTT NOT NULL",
            Reason.InvalidSql,
            "line 3, column 9"),
        Arguments.of(
            "ALTER TABLE item\nADD b INT COMMENT 'open", Reason.InvalidSql, "line 2, column 19"),
        Arguments.of("ALTER TABLE item ADD b INT,", Reason.InvalidSql, "line 1, column 28"),
        Arguments.of(
            "ALTER TABLE item MODIFY nope INT",
            Reason.InvalidSql,
            "Unknown column 'nope' in 'item'"),
        Arguments.of("DELETE FROM item", Reason.UnsupportedStatement, "DELETE"),
        Arguments.of(
            "ALTER TABLE item ADD b INT; DROP TABLE heap", Reason.UnsafeChange, "drops table heap"),
        Arguments.of(
            "ALTER TABLE item ADD b INT /*! ; DELETE FROM heap */",
            Reason.UnsupportedStatement,
            "DELETE"),
        Arguments.of(
            "ALTER TABLE item ADD (b INT; DROP DATABASE x)",
            Reason.UnsupportedStatement,
            "DROP DATABASE"),
        Arguments.of(
            "CREATE TABLE c (id INT PRIMARY KEY); DROP TABLE heap; ALTER TABLE item ADD a INT",
            Reason.InvalidSql,
            "Duplicate column name 'a'"),
        Arguments.of(
            "CREATE TABLE item (id INT)", Reason.InvalidSql, "Table 'item' already exists"),
        Arguments.of(
            "CREATE TABLE c SELECT * FROM item", Reason.UnsupportedStatement, "with a query"),
        Arguments.of("CREATE TABLE _tw_mine (id INT)", Reason.UnsupportedTable, "own tables"),
        Arguments.of("CREATE TABLE " + "n".repeat(65) + " (id INT)", Reason.InvalidSql, "too long"),
        Arguments.of(
            "CREATE TRIGGER t AFTER INSERT ON item FOR EACH ROW DO NEW.missing",
            Reason.InvalidSql,
            "Unknown column 'missing'"),
        Arguments.of(
            "CREATE TRIGGER t AFTER INSERT ON item FOR EACH ROW SELEC 1",
            Reason.InvalidSql,
            "not valid SQL"),
        Arguments.of("DROP TRIGGER missing", Reason.InvalidSql, "no trigger missing"),
        Arguments.of("CREATE INDEX by_a\n  item (a)", Reason.InvalidSql, "line 2, column 11"),
        Arguments.of(
            "CREATE VIEW v AS SELECT a FROM item; ALTER TABLE item RENAME COLUMN a TO b",
            Reason.InvalidSql,
            "%s.v would not work"),
        Arguments.of(
            "ALTER TABLE item ALGORITHM=DEFAULT EXCHANGE PARTITION p WITH TABLE heap",
            Reason.InvalidSql,
            "column 36: a comma"),
        Arguments.of("ALTER TABLE item LOCK=NONE DROP a", Reason.InvalidSql, "a comma"),
        Arguments.of("ALTER TABLE item RENAME TO thing DROP a", Reason.InvalidSql, "a comma"),
        Arguments.of("ALTER TABLE item RENAME TO 'thing'", Reason.InvalidSql, "new name"),
        Arguments.of("DROP TABLE nope", Reason.TableNotFound, "nope"),
        Arguments.of(
            "RENAME TABLE item TO mysql.item", Reason.UnsupportedStatement, "database mysql"),
        Arguments.of(
            "ALTER TABLE item MODIFY a TINYINT; ALTER TABLE item MODIFY a BIGINT",
            Reason.UnsupportedStatement,
            "more than one step"),
        Arguments.of(
            "ALTER TABLE mysql.user ADD b INT", Reason.UnsupportedStatement, "database mysql"),
        Arguments.of(
            "ALTER TABLE item ADD b INT, RENAME TO heap",
            Reason.InvalidSql,
            "'heap' already exists"),
        Arguments.of(
            "ALTER TABLE item EXCHANGE PARTITION p WITH TABLE heap",
            Reason.UnsupportedStatement,
            "EXCHANGE"));
  }

  static Stream<Arguments> badChanges() {
    return Stream.of(
        Arguments.of("ALTER TABLE item ENGINE = MyISAM", Reason.UnsupportedStatement, "InnoDB"),
        Arguments.of(
            "ALTER TABLE fired RENAME COLUMN a TO b", Reason.UnsupportedStatement, "uses_a"),
        Arguments.of("ALTER TABLE Item ADD b INT", Reason.TableNotFound, "Item"),
        Arguments.of("ALTER TABLE seen ADD b INT", Reason.TableNotFound, "seen"),
        Arguments.of(
            "ALTER TABLE item ADD FOREIGN KEY (a) REFERENCES nope (id)",
            Reason.TableNotFound,
            "nope"),
        Arguments.of("ALTER TABLE old ADD b INT", Reason.UnsupportedTable, "MyISAM"),
        Arguments.of("ALTER TABLE item DROP PRIMARY KEY", Reason.NoUsableKey, "such as (id)"),
        Arguments.of("ALTER TABLE item DROP a", Reason.UnsafeChange, "drops column a"),
        Arguments.of(
            "ALTER TABLE item MODIFY price DECIMAL(8,2)",
            Reason.UnsafeChange,
            "may round or cut price"),
        Arguments.of(
            "ALTER TABLE item MODIFY a ENUM('x')",
            Reason.InvalidValue,
            "Row id=1 of %s.item does not fit the new definition: the value of column a"));
  }

  @ParameterizedTest
  @MethodSource({"badStatements", "badChanges"})
  void namesTheCauseAndChangesNothing(String sql, Reason reason, String said) {
    List<String> before = Dump.of(live);
    JobStatus end = run(sql, false);
    assertThat(end.problem()).as(sql).isNotNull();
    assertThat(end.problem().reason()).as(end.message()).isEqualTo(reason);
    assertThat(end.message()).contains(said.formatted(live.name()));
    assertThat(reason != Reason.UnsafeChange || end.plan() != null)
        .as("a plan to decide by")
        .isTrue();
    assertThat(Dump.of(live)).isEqualTo(before);
    assertThat(live.tables()).noneMatch(name -> name.startsWith("_tw_"));
  }

  @Test
  void namesBothRowsOfADuplicate() {
    live.execute("INSERT INTO item VALUES (2, 8, 0), (3, 7, 0)");
    assertThat(run("ALTER TABLE item ADD UNIQUE KEY one_a (a)", false).message())
        .startsWith(
            "Rows id=1 and id=3 of "
                + live.name()
                + ".item have the same a, which unique key one_a forbids.");
  }

  @Test
  void namesTheColumnButNotItsValue() {
    live.execute(
        "CREATE TABLE person (name VARCHAR(9), n INT, secret VARCHAR(20), PRIMARY KEY (name, n));"
            + " INSERT INTO person VALUES ('Åsa', 2, 'hunter2')");
    assertThat(run("ALTER TABLE person MODIFY secret INT", true).message())
        .contains("(name='Åsa', n=2)", "column secret")
        .doesNotContain("hunter2");
  }

  @Test
  void plansWhatTheChangeCosts() {
    live.execute(
        """
        CREATE TABLE sale (id INT PRIMARY KEY, code CHAR(3) NOT NULL, note VARCHAR(50), gone INT NOT NULL, item INT,
          buyer INT, n INT, UNIQUE KEY by_note (note), CONSTRAINT sold FOREIGN KEY (item) REFERENCES item (id));
        INSERT INTO sale VALUES (1, 'a', 'x', 1, 1, 1, 1), (2, 'b', 'y', 1, 1, 1, 1); ANALYZE TABLE sale\
        """);
    Plan plan =
        run(
                """
                ALTER TABLE sale MODIFY id BIGINT, MODIFY note VARCHAR(9), DROP gone, RENAME COLUMN n TO amount,
                  DROP KEY by_note, ADD UNIQUE KEY by_code (code),
                  DROP FOREIGN KEY sold, ADD CONSTRAINT bought FOREIGN KEY (buyer) REFERENCES item (id)\
                """,
                true)
            .plan();
    assertThat(plan.estimatedRows()).isEqualTo(2);
    assertThat(plan.estimatedBytes()).isEqualTo(3 * 16384);
    assertThat(plan.steps().get(0).retainedAs()).isIn(live.tables()).endsWith("_old_sale");
    assertThat(plan.steps())
        .extracting(Plan.Step::effects)
        .containsExactly(
            new Plan.Effects(
                "PRIMARY (id)",
                "PRIMARY (id)",
                List.of("n to amount"),
                List.of("gone"),
                List.of("note: varchar(50) to varchar(9)"),
                List.of("by_code (code)"),
                List.of("by_note (note)"),
                List.of("bought (buyer) references item (id)"),
                List.of("sold (item) references item (id)"),
                List.of(
                    "Newer values may not fit back: id: int to bigint",
                    "Newer rows will have no value for the dropped column gone",
                    "Newer rows may break the removed key by_note (note)",
                    "Newer rows may break the removed key sold (item) references item (id)"),
                List.of()));
  }

  private JobStatus run(String sql, boolean allowUnsafe) {
    Controls controls =
        edited(
            TestRunner.NO_HOLD,
            next -> {
              next.allowUnsafe = allowUnsafe;
              next.threads = 1;
              next.maxStall = Duration.ofSeconds(5);
            });
    Tuning tuning = new Tuning(100, Duration.ZERO, Duration.ofMillis(20), () -> {});
    try (TestRunner run =
        TestRunner.start(CaseRunner.migration(live, sql), controls, JobStatus.NEW, tuning)) {
      return run.await(
          "an end", snapshot -> snapshot.phase().isFinal() || snapshot.problem() != null);
    }
  }
}
