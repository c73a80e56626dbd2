package io.tablewright.moves;

import static io.tablewright.testing.ControlsBuilder.edited;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.RowRule;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.Phase;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A clone with {@code rows} equals a twin of the source that got the plain DELETE and UPDATE. */
class MaskedCloneTest extends TwoDatabases {
  private static final String CUSTOMERS =
      """
      CREATE TABLE customer (id INT AUTO_INCREMENT PRIMARY KEY, email VARCHAR(40) NOT NULL UNIQUE, year INT, born DATE);
      INSERT INTO customer WITH RECURSIVE s (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM s WHERE i < 400)
        SELECT i, CONCAT('original-', i), 2020 + i MOD 8, '1990-05-17' FROM s;
      """;

  private Job cloneWith(Map<String, RowRule> rules) {
    return job(
        "clone",
        source,
        target,
        new MoveSelection(List.of(), List.of(), Map.of(), null, Map.of(), rules, false, List.of()),
        Mode.Clone);
  }

  private static RowRule where(String condition) {
    return new RowRule(condition, Map.of());
  }

  private static RowRule set(String column, String expression) {
    return new RowRule(null, Map.of(column, expression));
  }

  private static void finishWithoutRepairs(TestRunner run) {
    run.release().await(Phase.Completed);
    assertThat(run.events(JobEvent.Kind.MismatchRepaired)).isEmpty();
  }

  @Test
  void rowsThatEnterOrLeaveTheFilterAreFollowedAndNoOriginalReachesTheTargetsBinlog() {
    source.execute(CUSTOMERS.replace("original", "private"));
    target.server().execute("FLUSH BINARY LOGS");
    int firstBinlog = target.server().query("SHOW BINARY LOGS").size() - 1;
    Map<String, RowRule> rules =
        Map.of(
            "customer",
            new RowRule(
                "year >= 2024 AND email LIKE 'private%' -- recent",
                Map.of("EMAIL", "CONCAT('user', id, '@example.com')")));
    try (TestRunner run = held(cloneWith(rules))) {
      source.execute(
          """
          UPDATE customer SET year = 2025 WHERE id <= 3;
          UPDATE customer SET year = NULL WHERE id = 4;
          UPDATE customer SET id = 1005 WHERE id = 5;
          UPDATE customer SET email = 'other' WHERE id = 6;
          DELETE FROM customer WHERE id = 7;
          INSERT INTO customer (email, year) VALUES ('private-new', 2030), ('private-old', 2000)
          """);
      finishWithoutRepairs(run);
      assertThat(run.status().plan().notes()).anyMatch(note -> note.contains("masked: email"));
    }

    assertThat(source.value("SELECT email FROM customer WHERE id = 1")).isEqualTo("private-1");
    source.execute(
        "DELETE FROM customer WHERE (year >= 2024 AND email LIKE 'private%') IS NOT TRUE; UPDATE"
            + " customer SET email = CONCAT('user', id, '@example.com')");
    assertThat(target.query("SELECT * FROM customer ORDER BY id"))
        .hasSize(201)
        .isEqualTo(source.query("SELECT * FROM customer ORDER BY id"));
    assertThat(targetBinlogs(firstBinlog))
        .contains("user1005@example.com")
        .doesNotContain("private-");
  }

  private String targetBinlogs(int first) {
    return target.server().query("SHOW BINARY LOGS").stream()
        .skip(first)
        .map(
            log ->
                target.value(
                    "SELECT CONVERT(LOAD_FILE(CONCAT(@@datadir, '%s')) USING latin1)"
                        .formatted(log.get(0))))
        .collect(joining());
  }

  @Test
  void aMaskOfAnyTypeIsStoredAsAnUpdateWouldStoreIt() {
    Map<String, String> types = new LinkedHashMap<>();
    Map<String, String> masks = new LinkedHashMap<>();
    """
    TINYINT UNSIGNED | id * 1.6
    INT(5) ZEROFILL | id + 1
    DECIMAL(6, 2) | id / 3
    FLOAT | id / 7e0
    DOUBLE | id / 7e0
    BIT(4) | id
    YEAR | 2000 + id
    DATE | MAKEDATE(2000, id)
    DATETIME(2) | '2001-02-03 04:05:06.789'
    TIMESTAMP NULL | '2001-02-03'
    TIME | SEC_TO_TIME(id)
    CHAR(9) | CONCAT(id, '  ')
    VARCHAR(9) CHARSET latin1 | CONCAT('é%s', id)
    MEDIUMTEXT | REPEAT('x', id * 300000)
    TEXT | NULL
    BINARY(4) | UNHEX('ff')
    BLOB | UNHEX(SHA2(id, 256))
    ENUM('b', 'a') | IF(id = 1, 'a', 'b')
    SET('b', 'a') | 'b,a'
    JSON | JSON_OBJECT('d', DATE'2001-02-03', 'f', 1.50, 'i', id)
    POINT | POINT(id, 2)
    """
        .lines()
        .map(line -> line.split(" \\| "))
        .forEach(
            line -> {
              String column = "c" + types.size();
              types.put(column, line[0]);
              masks.put(column, line[1]);
            });
    source.execute(
        "CREATE TABLE t (id INT PRIMARY KEY, %s, doubled INT AS (c0 * 2) STORED); INSERT INTO t (id, c0) VALUES (1, 9), (2, 9), (3, 9)"
            .formatted(
                types.entrySet().stream()
                    .map(column -> column.getKey() + " " + column.getValue())
                    .collect(joining(", "))));

    try (TestRunner run = held(cloneWith(Map.of("t", new RowRule(null, masks))))) {
      source.execute("INSERT INTO t (id) VALUES (4)");
      finishWithoutRepairs(run);
    }

    source.execute(
        "SET time_zone = '+00:00'; UPDATE t SET "
            + masks.entrySet().stream()
                .map(mask -> mask.getKey() + " = " + mask.getValue())
                .collect(joining(", ")));
    String values =
        "SELECT doubled, JSON_TYPE(c19->'$.d'), %s FROM t ORDER BY id"
            .formatted(
                types.keySet().stream().map("SHA2(%s, 224)"::formatted).collect(joining(", ")));
    assertThat(target.query(values)).hasSize(4).isEqualTo(source.query(values));
  }

  @Test
  void foreignKeysThatTheRulesMayBreakAreNamedAndCascadesAreStillFollowed() {
    source.execute(
        CUSTOMERS
            + """
            CREATE TABLE note (id INT PRIMARY KEY, customer INT, CONSTRAINT of_note FOREIGN KEY (customer) REFERENCES customer (id) ON DELETE SET NULL);
            CREATE TABLE visit (id INT PRIMARY KEY, customer INT, CONSTRAINT of_visit FOREIGN KEY (customer) REFERENCES customer (id) ON DELETE CASCADE);
            CREATE TABLE page (id INT PRIMARY KEY, visit INT, CONSTRAINT of_page FOREIGN KEY (visit) REFERENCES visit (id) ON DELETE CASCADE);
            INSERT INTO note VALUES (1, 1), (2, 2), (3, NULL);
            INSERT INTO visit VALUES (1, 3), (2, 4);
            INSERT INTO page VALUES (1, 1), (2, 2), (3, 2)
            """);
    Job job =
        cloneWith(
            Map.of(
                "customer",
                where("id < 10"),
                "note",
                where("customer IS NULL"),
                "visit",
                set("customer", "NULL"),
                "page",
                where("id <> 3")));

    assertThat(refusal(job, TestRunner.NO_HOLD, Reason.UnsafeChange))
        .contains("A filter or a mask", "of_note", "of_visit")
        .doesNotContain("of_page");

    try (TestRunner run = TestRunner.start(job, edited(UNSAFE, next -> next.hold = true))) {
      run.await(Phase.AwaitingCutover);
      assertThat(run.status().plan().notes())
          .filteredOn(note -> note.contains("starts the verification again"))
          .hasSize(2);
      source.execute("DELETE FROM customer WHERE id IN (1, 3)");
      finishWithoutRepairs(run);
    }
    assertThat(rows(target, "note")).containsExactly("1 null", "3 null");
    assertThat(rows(target, "visit")).containsExactly("2 null");
    assertThat(rows(target, "page")).containsExactly("2 2");
  }

  @Test
  void aRuleThatCannotBeKeptIsRefusedWithoutShowingAValue() {
    source.execute(
        CUSTOMERS
            + """
            CREATE FUNCTION secret() RETURNS INT DETERMINISTIC RETURN 1;
            CREATE TABLE login (name VARCHAR(9), folded VARCHAR(9) AS (LOWER(name)) STORED NOT NULL PRIMARY KEY)
            """);
    Map<RowRule, String> causes = new LinkedHashMap<>();
    causes.put(where("1); DROP TABLE customer; SELECT (1"), "is not one expression");
    causes.put(where("1) OR (1"), "is not one expression");
    causes.put(where("/* nothing */"), "is not one expression");
    causes.put(where("email = 'open"), "In rows.customer.where");
    causes.put(where("id IN (SELECT 1 FROM login)"), "refused by MySQL");
    causes.put(where("id = secret()"), "refused by MySQL");
    causes.put(where("born < NOW()"), "refused by MySQL");
    causes.put(where("id = @x"), "refused by MySQL");
    causes.put(where("missing = 1"), "Unknown column 'missing'");
    causes.put(where("1".repeat(8_001)), "more than 8000 characters");
    causes.put(set("year", "1, email"), "is not one expression");
    causes.put(set("year", "RAND()"), "refused by MySQL");
    causes.put(set("missing", "1"), "names no column");
    causes.put(set("id", "id + 1"), "column id, which is in the key");
    causes.put(set("email", "'same'"), "have the same email");
    causes.put(set("email", "NULL"), "column email is NULL");
    causes.put(set("email", "LPAD(id, 50, 'x')"), "column email is too long");
    causes.put(set("year", "JSON_LENGTH(email)"), "once it is masked");
    Sample.everyNth(2, List.copyOf(causes.keySet()))
        .forEach(
            rule ->
                assertThat(failure(Map.of("customer", rule)))
                    .as("%s", rule)
                    .contains(causes.get(rule))
                    .doesNotContain("original-"));
    assertThat(failure(Map.of("login", set("name", "'x'"))))
        .contains("column folded, which is in the key");
    assertThat(failure(Map.of("custmer", where("id = 1")))).contains("names table custmer");

    source.execute(
        "CREATE TABLE letter (id INT PRIMARY KEY, email VARCHAR(40), FOREIGN KEY (email) REFERENCES"
            + " customer (email))");
    assertThat(failure(Map.of("customer", set("email", "id"))))
        .contains("holds the same values in letter.email");
    assertThat(usersTables(target)).isEmpty();
  }

  private String failure(Map<String, RowRule> rules) {
    try (TestRunner run = TestRunner.start(cloneWith(rules), UNSAFE)) {
      return run.await(Phase.Failed).message();
    }
  }

  @Test
  void removingACommentDoesNotTurnAStringIntoSql() {
    source.execute(CUSTOMERS);

    finish(
        cloneWith(
            Map.of("customer", where("id = 1--/**/'\n) IS NULL)); DROP TABLE customer; -- '"))),
        TestRunner.NO_HOLD);

    assertThat(source.value("SELECT COUNT(*) FROM customer")).isEqualTo("400");
    assertThat(target.query("SELECT id FROM customer")).containsExactly(List.of("1"));
  }

  @Test
  void aMoveTakesNoRules() {
    MoveSelection masked =
        new MoveSelection(
            List.of(),
            List.of(),
            Map.of(),
            null,
            Map.of(),
            Map.of("t", where("id = 1")),
            false,
            List.of());

    assertThat(refusal(move(masked), UNSAFE, Reason.UnsupportedTable)).contains("needs mode Clone");
  }
}
