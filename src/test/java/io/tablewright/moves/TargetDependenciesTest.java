package io.tablewright.moves;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** A move completes only if its triggers and views work on the target. */
class TargetDependenciesTest extends Tenants {
  private static final String TABLES =
      "CREATE TABLE item (id INT PRIMARY KEY, v INT); CREATE TABLE audit (id INT PRIMARY KEY);";
  private static final String TRIGGER = "CREATE TRIGGER noted BEFORE INSERT ON item FOR EACH ROW ";
  private static final String DOUBLED =
      "CREATE FUNCTION doubled(n INT) RETURNS INT DETERMINISTIC RETURN 2 * n;";
  private static final MoveSelection ONLY_ITEM =
      new MoveSelection(List.of("item"), List.of(), Map.of(), null, Map.of());

  private static void showRoutines(TestDatabase database) {
    database.server().execute("GRANT SHOW_ROUTINE ON *.* TO " + database.name());
  }

  @Test
  void aMissingFunctionIsRefusedBeforeAnythingIsCreated() {
    source.execute(TABLES + DOUBLED + TRIGGER + "SET NEW.v = doubled(NEW.id)");
    showRoutines(target);
    assertThat(refusal(move(MoveSelection.ALL), UNSAFE, Reason.MissingOnTarget))
        .contains("function " + target.name() + ".doubled, needed by trigger noted");
    assertThat(usersTables(target)).isEmpty();

    target.execute(DOUBLED);
    finish(move(MoveSelection.ALL), TestRunner.NO_HOLD);
    target.execute("INSERT INTO item VALUES (4, 0)");
    assertThat(rows(target, "item")).containsExactly("4 8");
  }

  @Test
  void aFunctionThatTheAccountCannotSeeWaitsForAGrantExceptInARevert() {
    source.execute(TABLES + DOUBLED + TRIGGER + "SET NEW.v = doubled(NEW.id)");
    target.execute(DOUBLED);
    try (TestRunner run = TestRunner.start(move(MoveSelection.ALL), TestRunner.NO_HOLD)) {
      assertThat(run.await(Reason.MissingPrivilege).message()).contains("doubled", "SHOW_ROUTINE");
      showRoutines(target);
      run.await(Phase.Completed);
    }
    finish(move(MoveSelection.ALL), REVERT);
    source.execute("INSERT INTO item VALUES (4, 0)");
    assertThat(rows(source, "item")).containsExactly("4 8");
  }

  @Test
  void theDependenciesOfACalledProcedureAreRequired() {
    onBoth("CREATE PROCEDURE note(n INT) INSERT INTO audit VALUES (doubled(n))");
    source.execute(TABLES + DOUBLED + TRIGGER + "CALL note(NEW.id)");
    showRoutines(target);
    assertThat(refusal(move(ONLY_ITEM), UNSAFE, Reason.MissingOnTarget))
        .contains(".audit, needed by trigger noted, through procedure", ".doubled, needed by");
  }

  @Test
  void aTableThatStaysBehindMustExistOnTheTargetEvenWithAllowUnsafe() {
    source.execute(TABLES + TRIGGER + "INSERT audit VALUES (NEW.id)");
    assertThat(refusal(move(ONLY_ITEM), UNSAFE, Reason.MissingOnTarget)).contains(".audit");

    target.execute("CREATE TABLE audit (id INT PRIMARY KEY)");
    assertThat(refusal(move(ONLY_ITEM), TestRunner.NO_HOLD, Reason.UnsafeChange)).contains("audit");
    finish(move(ONLY_ITEM), UNSAFE);
    target.execute("INSERT INTO item VALUES (4, 0)");
    assertThat(rows(target, "audit")).containsExactly("4");
  }

  @Test
  void aTableUnderTheSourcesDatabaseNameIsRefused() {
    source.execute(TABLES + TRIGGER + "INSERT INTO " + source.name() + ".audit VALUES (NEW.id)");
    assertThat(refusal(move(MoveSelection.ALL), UNSAFE, Reason.MissingOnTarget))
        .contains("table " + source.name() + ".audit, needed by trigger noted");
  }

  @ParameterizedTest
  @EnumSource(
      value = Mode.class,
      names = {"Move", "Clone"})
  void onTheSameServerTheSourcesOwnTableDoesNotCount(Mode mode) {
    source.execute(TABLES + TRIGGER + "INSERT INTO " + source.name() + ".audit VALUES (NEW.id)");
    try (TestDatabase sameServer = source.server().createDatabase()) {
      assertThat(
              refusal(
                  job("move", source, sameServer, MoveSelection.ALL, mode),
                  UNSAFE,
                  Reason.MissingOnTarget))
          .contains(source.name() + ".audit", "the source's copy");
    }
  }

  @Test
  void everyTargetShardIsChecked() {
    source.execute(TABLES + DOUBLED + TRIGGER + "SET NEW.v = doubled(NEW.id)");
    target.execute(DOUBLED);
    try (TestDatabase high = target.server().createDatabase()) {
      showRoutines(target);
      showRoutines(high);
      Job split =
          new MoveJob(
              "test",
              "split",
              Topology.single(source.endpoint()),
              halves(target, high, "id"),
              Routing.NONE);
      assertThat(refusal(split, TestRunner.NO_HOLD, Reason.MissingOnTarget))
          .contains(high.name() + ".doubled");
    }
  }

  @Test
  void aTenantsTriggerMattersOnlyIfItsTableIsCreated() {
    source.execute(ITEM + DOUBLED + TRIGGER + "SET NEW.v = doubled(NEW.id)");
    showRoutines(target);
    assertThat(refusal(move(SEVEN), TestRunner.NO_HOLD, Reason.MissingOnTarget))
        .contains("doubled");
    target.execute(ITEM);
    finish(move(SEVEN), TestRunner.NO_HOLD);
    assertThat(target.query("SHOW TRIGGERS")).isEmpty();
  }

  @Test
  void aMissingDefinerIsRefused() {
    String owner = "owner_" + source.name();
    String create = "CREATE USER %1$s; GRANT TRIGGER, SELECT ON *.* TO %1$s".formatted(owner);
    source.server().execute(create);
    source.execute(
        TABLES
            + "CREATE DEFINER = %s VIEW items AS SELECT id FROM item;".formatted(owner)
            + "CREATE DEFINER = %s TRIGGER noted AFTER INSERT ON item FOR EACH ROW DO 0"
                .formatted(owner));
    assertThat(refusal(move(MoveSelection.ALL), UNSAFE, Reason.MissingOnTarget))
        .contains("definer account " + owner + "@%");
    assertThat(target.tables()).isEmpty();

    target.server().execute("CREATE USER " + owner);
    assertThat(refusal(move(MoveSelection.ALL), UNSAFE, Reason.MissingOnTarget))
        .contains(".items", "cannot be read");

    target.server().execute("GRANT TRIGGER, SELECT ON *.* TO " + owner);
    finish(move(MoveSelection.ALL), TestRunner.NO_HOLD);
    target.execute("INSERT INTO item VALUES (4, 0)");
    assertThat(rows(target, "items")).containsExactly("4");
  }

  @Test
  void aFunctionThatIsDroppedDuringTheMoveStallsTheCutover() {
    source.execute(TABLES + DOUBLED + TRIGGER + "SET NEW.v = doubled(NEW.id)");
    target.execute(DOUBLED);
    showRoutines(target);
    try (TestRunner run = held(move(MoveSelection.ALL))) {
      target.execute("DROP FUNCTION doubled");
      assertThat(run.release().await(Reason.MissingOnTarget).message()).contains("doubled");
      source.execute("INSERT INTO item VALUES (3, 0)");
      target.execute(DOUBLED);
      run.await(Phase.Completed);
    }
    target.execute("INSERT INTO item VALUES (4, 0)");
    assertThat(rows(target, "item")).containsExactly("3 6", "4 8");
  }

  @ParameterizedTest
  @MethodSource("io.tablewright.testing.MySqlServer#supportedVersions")
  @Tag("slow")
  void namesThatOnlyLookLikeDependenciesAreNotRefused(Version version) {
    source.execute(
        TABLES
            + """
            CREATE TABLE v (id INT PRIMARY KEY);
            CREATE VIEW items AS SELECT id, CONCAT('it''s \\\\', v) AS v, COUNT(*) OVER (ORDER BY id) n FROM item;
            CREATE TRIGGER noted BEFORE INSERT ON item FOR EACH ROW BEGIN
              DECLARE v, w DECIMAL(8, 2) DEFAULT (0);
              DECLARE at DATETIME(6) DEFAULT NOW(6);
              DECLARE kind ENUM('a', 'b');
              DECLARE word VARCHAR(9);
              WITH RECURSIVE steps (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM steps WHERE n < 3)
                SELECT SUM(n), MAX(n) INTO v, w FROM steps;
              IF (v = ANY (SELECT x FROM (SELECT 6) six (x))) THEN
                INSERT INTO audit (id) VALUE (NEW.id) ON DUPLICATE KEY UPDATE id = id;
              END IF;
              REPEAT SET w = w - 1; UNTIL (w < 1) END REPEAT;
              SET word = TRIM(LEADING 'x' FROM CONCAT(LEFT(USER(), 1), CAST(1 AS CHAR(1))));
              SET NEW.v = COALESCE(NULL, v) + 0 * EXTRACT(DAY FROM at) * YEAR(DATE_ADD(at, INTERVAL (1) DAY));
              IF NEW.id < 0 THEN
                INSERT INTO session_scratch VALUES (1);
              END IF;
            END\
            """);
    try (TestDatabase other = MySqlServer.shared(version).createDatabase()) {
      MoveSelection withoutV = new MoveSelection(List.of(), List.of("v"), Map.of(), null, Map.of());
      finish(job("move", source, other, withoutV, Mode.Move), TestRunner.NO_HOLD);
      other.execute("INSERT INTO item VALUES (4, 0)");
      assertThat(rows(other, "items")).containsExactly("4 it's \\6 1");
      assertThat(rows(other, "audit")).containsExactly("4");
    }
  }
}
