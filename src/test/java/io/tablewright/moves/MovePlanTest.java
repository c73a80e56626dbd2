package io.tablewright.moves;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.ledger.WorkId;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.plan.Plan;
import io.tablewright.transfer.runner.PlanPreview;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a move's plan says about a split, about accounts, and about the two servers. */
class MovePlanTest extends Tenants {
  private static final String NUMBERS =
      "SET cte_max_recursion_depth = 100000; INSERT INTO %s WITH RECURSIVE n(i) AS (SELECT 1 UNION"
          + " ALL SELECT i + 1 FROM n WHERE i < %d) SELECT %s FROM n;";

  private static Plan plan(TestDatabase from, Topology to) {
    Job job =
        new MoveJob(WorkId.PREVIEW, "plan", Topology.single(from.endpoint()), to, Routing.NONE);
    return PlanPreview.of(job, TestRunner.NO_HOLD, (_id, _endpoint) -> job);
  }

  private static String notes(TestDatabase from, Topology to) {
    return String.join("\n", plan(from, to).notes());
  }

  private String splitNotes(String column) {
    try (TestDatabase high = target.server().createDatabase()) {
      return notes(source, halves(target, high, column));
    }
  }

  /** The key has a wide gap, or starts with a tenant that has most rows. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "id         | IF(i <= 40000, i, i * 1000000), IF(i <= 40000, 1, 9)",
        "tenant, id | i, IF(i <= 40000, 5, 8 + i % 900)",
        "id         | i, i % 10"
      })
  void theSharesAreCloseToTheRealOnes(String key, String values) {
    source.execute(
        "CREATE TABLE item (id BIGINT, tenant INT, PRIMARY KEY (%s));".formatted(key)
            + NUMBERS.formatted("item", 50_000, values)
            + "ANALYZE TABLE item");

    String notes = splitNotes("tenant");

    assertThat(source.value("SELECT ROUND(100 * AVG(tenant < 8)) FROM item")).isEqualTo("80");
    assertThat(Integer.parseInt(notes.replaceFirst("(?s).*: low (\\d+)% and.*", "$1")))
        .isBetween(70, 90);
    assertThat(notes).doesNotContain("Only the first rows", "is NULL");
  }

  @Test
  void skewNullsAndLostUniqueKeysAreNamed() {
    source.execute(
        "CREATE TABLE item (id INT, tenant INT, mail INT, UNIQUE own (tenant, id), UNIQUE by_id"
            + " (id), UNIQUE by_mail (mail));"
            + NUMBERS.formatted("item", 2_000, "i, IF(i <= 25, NULL, IF(i <= 200, 9, 1)), i")
            + "ALTER TABLE item MODIFY id INT NOT NULL");

    assertThat(splitNotes("tenant"))
        .contains(
            "low 91% and 91%, high 9% and 9%",
            "skewed: low would", "item.tenant in about 25 rows", "the move would fail")
        .contains("item.by_id (id), item.by_mail (mail).")
        .doesNotContain("item.own", "auto-increment");
  }

  @Test
  void autoIncrementValuesCollideOnServersWithOneOffset() {
    source.execute("CREATE TABLE item (id INT AUTO_INCREMENT PRIMARY KEY)");
    assertThat(splitNotes("id"))
        .contains("can generate the same auto-increment values")
        .doesNotContain("unique keys");
  }

  @Test
  void thePrintedStatementsCreateTheMissingAccounts() throws SQLException {
    String name = source.name();
    source.execute(ITEM);
    source
        .server()
        .execute(
            """
            CREATE ROLE reader_N; GRANT SELECT ON N.* TO reader_N;
            CREATE USER report_N IDENTIFIED BY 'a-secret' DEFAULT ROLE reader_N;
            CREATE USER `o``dd ON _N`@'10.%' IDENTIFIED BY 'a-secret' REQUIRE SSL WITH MAX_USER_CONNECTIONS 9;
            GRANT INSERT ON `N%`.* TO `o``dd ON _N`@'10.%'; GRANT UPDATE (v) ON N.item TO `o``dd ON _N`@'10.%';
            GRANT SELECT ON elsewhere.* TO `o``dd ON _N`@'10.%';
            CREATE USER stranger_N; GRANT SELECT ON elsewhere.* TO stranger_N
            """
                .replaceAll("(?<![A-Z])N(?![A-Z])", name));
    assertThat(notes(source, Topology.single(target.endpoint())))
        .contains("were not compared, which needs SELECT ON mysql.*");
    Stream.of(source, target)
        .forEach(each -> each.server().execute("GRANT SELECT ON mysql.* TO " + each.name()));

    Plan plan = plan(source, Topology.single(target.endpoint()));

    assertThat(plan.toString()).doesNotContain("a-secret", "$A$", "stranger_" + name, "elsewhere");
    target.execute(ITEM);
    // The server is shared, so only this test's accounts are created.
    plan.accountStatements().stream()
        .filter(statement -> statement.contains("_" + name))
        .forEach(target.server()::execute);
    assertThat(target.server().query("SHOW GRANTS FOR `o``dd ON _%s`@'10.%%'".formatted(name)))
        .map(row -> row.get(0).replaceFirst(" TO .*", "").replace(target.name(), "db"))
        .containsExactly(
            "GRANT USAGE ON *.*", "GRANT INSERT ON `db`.*", "GRANT UPDATE (`v`) ON `db`.`item`");
    assertThat(
            target
                .server()
                .query(
                    "SELECT ssl_type, max_user_connections, authentication_string <> '' FROM mysql.user WHERE User LIKE 'o%%%s'"
                        .formatted(name)))
        .containsExactly(List.of("ANY", "9", "1"));
    target
        .server()
        .execute("ALTER USER report_%s IDENTIFIED BY '%s'".formatted(name, MySqlServer.PASSWORD));
    try (Connection report = Jdbc.connect(target.server().port(), "report_" + name, "")) {
      assertThat(Jdbc.query(report, "SELECT COUNT(*) FROM %s.item".formatted(target.name())))
          .containsExactly(List.of("0"));
    }
    target.execute("DROP TABLE item");
    assertThat(plan(source, Topology.single(target.endpoint())).accountStatements())
        .noneMatch(statement -> statement.contains("_" + name));
  }

  @Test
  void aGlobalGrantIsNeverPrintedWithoutItsPartialRevokes() {
    try (MySqlServer old = MySqlServer.start(Version.DEFAULT, "--partial-revokes=ON");
        MySqlServer next = MySqlServer.start(Version.DEFAULT);
        TestDatabase shop = TestDatabase.create(old, "shop");
        TestDatabase store = TestDatabase.create(next, "store")) {
      shop.execute(ITEM);
      old.execute(
          "GRANT SELECT ON mysql.* TO shop",
          "CREATE USER analyst, literal; GRANT SELECT, INSERT ON *.* TO analyst",
          "REVOKE SELECT ON payroll.* FROM analyst; REVOKE INSERT ON shop.* FROM analyst",
          "GRANT SELECT ON `sho%`.* TO literal");
      next.execute("GRANT SELECT ON mysql.* TO store");
      Topology to = Topology.single(store.endpoint());
      assertThat(notes(shop, to)).contains("has partial_revokes off", "on the source: analyst@%.");
      next.execute("SET GLOBAL partial_revokes = ON");

      Plan plan = plan(shop, to);

      assertThat(plan.notes()).noneMatch(note -> note.contains("has partial_revokes off"));
      assertThat(plan.accountStatements())
          .as("with partial_revokes on, a wildcard gives no access")
          .noneMatch(statement -> statement.contains("`literal`"));
      plan.accountStatements().stream()
          .filter(statement -> statement.contains("`analyst`"))
          .forEach(next::execute);
      assertThat(next.query("SHOW GRANTS FOR analyst"))
          .map(row -> row.get(0).replaceFirst(" (TO|FROM) .*", ""))
          .containsExactlyInAnyOrder(
              "GRANT SELECT, INSERT ON *.*",
              "REVOKE SELECT ON `payroll`.*",
              "REVOKE INSERT ON `shop`.*",
              "REVOKE INSERT ON `store`.*");

      // These revokes alone exceed the limit on the statements' size.
      old.execute("CREATE USER auditor; GRANT SELECT ON *.* TO auditor");
      old.execute(
          IntStream.range(0, 350)
              .mapToObj(i -> "REVOKE SELECT ON d%060d.* FROM auditor".formatted(i))
              .toArray(String[]::new));
      assertThat(plan(shop, to).accountStatements())
          .noneMatch(statement -> statement.contains("TO `auditor`"))
          .anyMatch(statement -> statement.contains("statements are left out"));
    }
  }

  @Test
  void whatStaysBehindOrStillNamesTheSourceIsNamed() {
    try (TestDatabase reports = source.server().createDatabase()) {
      source.withProgramGrants().execute(ITEM);
      target.withProgramGrants();
      source.execute(
          "CREATE PROCEDURE dynamic() BEGIN PREPARE s FROM 'DELETE FROM %s.item'; EXECUTE s; END"
              .formatted(source.name()));
      reports.execute("CREATE VIEW items AS SELECT * FROM %s.item".formatted(source.name()));
      source
          .server()
          .execute(
              "GRANT SELECT, SHOW VIEW ON %s.* TO %s".formatted(reports.name(), source.name()));

      try (TestRunner run = held(move(MoveSelection.ALL.withPrograms()))) {
        assertThat(String.join("\n", run.status().plan().notes()))
            .contains(
                "are not rewritten: procedure dynamic.",
                "moved table: " + reports.name() + ".items.",
                "server stay behind: " + reports.name());
      }
    }
  }

  @Test
  void aQueryThatIsDeniedOnlyLeavesANote() {
    source.execute(ITEM);
    Stream.of(source, target)
        .forEach(each -> each.server().execute("GRANT SELECT ON `mysq%`.* TO " + each.name()));
    // MySQL applies only the most specific grant on a database, which we cannot tell for an account
    // with a role.
    source
        .server()
        .execute(
            "GRANT SHOW VIEW ON mysql.* TO " + source.name(),
            "GRANT application TO " + source.name());

    assertThat(notes(source, Topology.single(target.endpoint())))
        .contains("The accounts could not be checked");
  }

  @Test
  @Tag("slow")
  void anUpgradeNamesTheSettingsThatDifferAndWhatTheNewVersionRefuses() {
    try (MySqlServer server =
            MySqlServer.start(
                Version.OLDER,
                "--sql-mode=PIPES_AS_CONCAT",
                "--default-time-zone=+02:00",
                "--collation-server=utf8mb4_bin",
                "--auto-increment-increment=2",
                "--auto-increment-offset=2");
        MySqlServer odd = MySqlServer.start(Version.DEFAULT, "--auto-increment-increment=2");
        TestDatabase old = server.createDatabase();
        TestDatabase even = server.createDatabase();
        TestDatabase next = odd.createDatabase()) {
      old.execute(
          """
          CREATE TABLE p (id INT AUTO_INCREMENT, b INT, qualify INT, PRIMARY KEY (id, b));
          CREATE TABLE c (id INT PRIMARY KEY, CONSTRAINT to_p FOREIGN KEY (id) REFERENCES p (id))
          """);
      assertThat(notes(old, halves(even, next, "id"))).doesNotContain("auto-increment");
      old.execute(
          """
          CREATE TABLE f (id DOUBLE AUTO_INCREMENT PRIMARY KEY);
          CREATE TABLE k (a VARCHAR(20), b INT, PRIMARY KEY (a(5), b)) PARTITION BY KEY () PARTITIONS 2
          """);
      server.execute(
          "CREATE USER legacy IDENTIFIED WITH mysql_native_password BY 'x'; GRANT SELECT ON *.* TO"
              + " legacy");
      Stream.of(old, next)
          .forEach(each -> each.server().execute("GRANT SELECT ON mysql.* TO " + each.name()));

      assertThat(notes(old, Topology.single(next.endpoint())))
          .contains(
              "sql_mode adds ONLY_FULL_GROUP_BY",
              "lacks PIPES_AS_CONCAT",
              "not +02:00",
              "collation is utf8mb4_0900_ai_ci, not utf8mb4_bin")
          .contains(
              "quote them: p.qualify.",
              "integers first: f.id.",
              "tables first: k.",
              "restore: c.to_p.",
              "legacy@% (mysql_native_password)");
      for (String table : List.of("f", "k")) {
        assertThatThrownBy(
                () -> next.execute(old.query("SHOW CREATE TABLE " + table).get(0).get(1)))
            .isInstanceOf(Jdbc.Failure.class);
      }
    }
  }
}
