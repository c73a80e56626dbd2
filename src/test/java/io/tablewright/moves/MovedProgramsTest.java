package io.tablewright.moves;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tablewright.common.Reason;
import io.tablewright.move.Mode;
import io.tablewright.move.job.MoveJob;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.move.request.Routing;
import io.tablewright.sharding.Topology;
import io.tablewright.testing.Jdbc;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.Replication;
import io.tablewright.testing.Sample;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Moves with storedPrograms: Move. information_schema on both servers is the judge. */
class MovedProgramsTest extends Tenants {
  private static final MoveSelection WITH_PROGRAMS = MoveSelection.ALL.withPrograms();
  private static final String TICK =
      "CREATE EVENT tick ON SCHEDULE EVERY 1 HOUR STARTS '2037-01-01' DO DELETE FROM item;";
  private static final String DOUBLED =
      "CREATE FUNCTION doubled(n INT) RETURNS INT DETERMINISTIC RETURN 2 * n";

  @BeforeEach
  void grant() {
    source.withProgramGrants().execute(ITEM + "INSERT INTO item VALUES (1, 7, 1), (2, 8, 2)");
    target.withProgramGrants();
  }

  private static List<List<String>> programs(TestDatabase database) {
    return Stream.of(
            """
            SELECT ROUTINE_TYPE, ROUTINE_NAME, DEFINER, ROUTINE_DEFINITION, SQL_MODE, SECURITY_TYPE, IS_DETERMINISTIC,
              ROUTINE_COMMENT, CHARACTER_SET_CLIENT, COLLATION_CONNECTION
            FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA = DATABASE() ORDER BY 1, 2\
            """,
            """
            SELECT EVENT_NAME, DEFINER, EVENT_DEFINITION, SQL_MODE, TIME_ZONE, EXECUTE_AT, INTERVAL_VALUE, INTERVAL_FIELD,
              STARTS, ENDS, ON_COMPLETION, EVENT_COMMENT, CHARACTER_SET_CLIENT, COLLATION_CONNECTION
            FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE() ORDER BY 1\
            """)
        .flatMap(query -> database.query(query).stream())
        .toList();
  }

  private static List<String> enabledEvents(TestDatabase database) {
    return database
        .query(
            "SELECT EVENT_NAME FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE() AND"
                + " STATUS = 'ENABLED' ORDER BY 1")
        .stream()
        .map(row -> row.get(0))
        .toList();
  }

  static Stream<Arguments> upgrades() {
    return Stream.of(
            Arguments.of(Version.OLDER, Version.DEFAULT),
            Arguments.of(Version.DEFAULT, Version.V9_7),
            Arguments.of(Version.V9_7, Version.OLDER))
        .limit(Sample.count(1, 3));
  }

  @ParameterizedTest
  @MethodSource("upgrades")
  void programsKeepTheirDefinersAndSettingsThereAndBack(Version from, Version to) {
    try (TestDatabase old = MySqlServer.shared(from).createDatabase().withProgramGrants();
        TestDatabase next = MySqlServer.shared(to).createDatabase().withProgramGrants();
        Connection setup = old.connect()) {
      Stream.of(
              ITEM,
              DOUBLED,
              "CREATE VIEW twice AS SELECT doubled(id) AS n FROM item",
              "CREATE TRIGGER noted BEFORE INSERT ON item FOR EACH ROW SET NEW.v = doubled(NEW.id)",
              "CREATE PROCEDURE `süß`(OUT s TEXT) SQL SECURITY INVOKER COMMENT 'it''s' BEGIN SET s"
                  + " = 'é\\\\ 🐘'; END",
              "SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES', time_zone = '+05:45'",
              "SET character_set_client = latin1, collation_connection = latin1_german1_ci",
              "CREATE PROCEDURE quoted() SELECT \"id\", 'a\\' FROM item",
              "CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY STARTS '2037-01-01 02:00' ENDS"
                  + " '2037-06-01' ON COMPLETION PRESERVE COMMENT 'DO' DO CALL quoted()",
              "CREATE EVENT once ON SCHEDULE AT '2037-02-03 04:05:06' DO DELETE FROM item",
              "CREATE EVENT paused ON SCHEDULE EVERY '1:30' HOUR_MINUTE DISABLE DO DELETE FROM"
                  + " item")
          .forEach(statement -> Jdbc.execute(setup, statement));
      List<List<String>> before = programs(old);
      Job move = job("upgrade", old, next, WITH_PROGRAMS, Mode.Move);

      try (TestRunner run = held(move)) {
        assertThat(enabledEvents(next)).isEmpty();
        assertThat(enabledEvents(old)).containsExactly("nightly", "once");
        run.release().await(Phase.Completed);
      }

      assertThat(programs(next)).hasSize(6).isEqualTo(before).isEqualTo(programs(old));
      assertThat(enabledEvents(next)).containsExactly("nightly", "once");
      assertThat(enabledEvents(old)).isEmpty();
      next.execute("INSERT INTO item VALUES (4, 7, 0)");
      assertThat(next.query("SELECT n, v FROM twice, item")).containsExactly(List.of("8", "8"));

      next.execute(
          "ALTER EVENT once DISABLE; ALTER EVENT paused ENABLE COMMENT 'edited'; DROP PROCEDURE"
              + " quoted");
      next.execute("CREATE PROCEDURE quoted() SELECT 2");
      assertThat(refusal(move, REVERT, Reason.ProgramRefused)).contains("procedure quoted");
      old.execute("DROP PROCEDURE quoted");
      finish(move, REVERT);

      assertThat(programs(old)).isEqualTo(programs(next));
      assertThat(enabledEvents(old)).containsExactly("nightly", "paused");
      assertThat(enabledEvents(next)).isEmpty();
      assertThat(rows(old, "item")).containsExactly("4 7 8");
    } catch (SQLException e) {
      throw new Jdbc.Failure(e);
    }
  }

  @Test
  void noRunOfAnEventIsRepeatedOnTheOtherSide() {
    source.execute(
        "CREATE TABLE runs (id INT AUTO_INCREMENT PRIMARY KEY, second BIGINT, db VARCHAR(64))");
    source.execute(
        "CREATE EVENT beat ON SCHEDULE EVERY 1 SECOND DO INSERT INTO runs VALUES (NULL,"
            + " UNIX_TIMESTAMP(), DATABASE())");
    await().until(() -> !source.query("SELECT 1 FROM runs").isEmpty());

    finish(move(WITH_PROGRAMS), TestRunner.NO_HOLD);

    await().until(() -> target.value("SELECT COUNT(DISTINCT db) FROM runs").equals("2"));
    assertThat(
            target.query(
                "SELECT 1 FROM runs a JOIN runs b ON a.second >= b.second WHERE a.db <> DATABASE()"
                    + " AND b.db = DATABASE()"))
        .isEmpty();
  }

  @Test
  void programsThatChangeDuringTheMoveArriveAsTheyAreAtTheCutover() {
    source.execute(TICK);
    source.execute("CREATE PROCEDURE gone() SELECT 1");
    source.execute(DOUBLED);
    try (TestRunner run = held(move(WITH_PROGRAMS))) {
      source.execute(
          "DROP PROCEDURE gone; DROP FUNCTION doubled; ALTER EVENT tick DISABLE;"
              + DOUBLED
              + " + 1");
      source.execute(TICK.replace("tick", "later"));
      target.execute("ALTER EVENT tick ENABLE");
      run.release().await(Phase.Completed);
    }

    assertThat(programs(target)).hasSize(3).isEqualTo(programs(source));
    assertThat(enabledEvents(target)).containsExactly("later");
  }

  @Test
  void anEqualProgramIsAcceptedAndOutlivesACancel() {
    onBoth(DOUBLED);
    source.execute(TICK);
    try (TestRunner run = held(move(WITH_PROGRAMS))) {
      assertThat(programs(target)).hasSize(2);
      run.cancel().await(Phase.Cancelled);
    }

    assertThat(programs(target)).map(program -> program.get(1)).containsExactly("doubled");
    assertThat(enabledEvents(source)).containsExactly("tick");
    assertThat(programs(source)).hasSize(2);
  }

  @Test
  void aDifferentProgramOrARunningEventStallsTheMoveBeforeItCreatesAnything() {
    source.execute(TICK + DOUBLED);
    target.execute(TICK + DOUBLED + " + 1");

    try (TestRunner run = TestRunner.start(move(WITH_PROGRAMS), TestRunner.NO_HOLD)) {
      assertThat(run.await(Reason.ProgramRefused).message()).contains("event tick is enabled");
      target.execute("ALTER EVENT tick DISABLE");
      run.await("the function", status -> status.message().contains("function doubled whose text"));
      assertThat(usersTables(target)).isEmpty();
      target.execute("DROP FUNCTION doubled");
      run.await(Phase.Completed);
    }

    assertThat(enabledEvents(target)).containsExactly("tick");
  }

  @ParameterizedTest
  @ValueSource(strings = {"clone", "tenant", "split"})
  void inAnyOtherWorkAnEventArrivesDisabled(String work) {
    source.execute(TICK);
    try (TestDatabase high = target.server().createDatabase().withProgramGrants()) {
      Job job =
          switch (work) {
            case "clone" -> job(work, source, target, WITH_PROGRAMS, Mode.Clone);
            case "tenant" -> move(SEVEN.withPrograms());
            default ->
                new MoveJob(
                    "test",
                    work,
                    new MoveJob.KeyspaceShards("here", Topology.single(source.endpoint())),
                    new MoveJob.KeyspaceShards("there", halves(target, high, "tenant")),
                    WITH_PROGRAMS,
                    Mode.Move,
                    Routing.NONE);
          };

      assertThat(finish(job, TestRunner.NO_HOLD).plan().notes())
          .anyMatch(note -> note.matches("These arrive disabled.*event tick."));

      assertThat(programs(target)).hasSize(1).isEqualTo(programs(source));
      assertThat(enabledEvents(target)).isEmpty();
      assertThat(enabledEvents(high)).isEmpty();
      assertThat(enabledEvents(source)).containsExactly("tick");
      if (!work.equals("clone")) {
        finish(job, REVERT);
        assertThat(enabledEvents(source)).containsExactly("tick");
      }
    }
  }

  @Test
  void aMergeOfSourcesWhoseEventsDifferNeedsAllowUnsafe() {
    try (TestDatabase high = source.server().createDatabase().withProgramGrants()) {
      source.execute(TICK.replace("DO", "DISABLE DO"));
      high.execute(ITEM + TICK);
      Job merge =
          new MoveJob(
              "test",
              "merge",
              new MoveJob.KeyspaceShards("here", halves(source, high, "tenant")),
              new MoveJob.KeyspaceShards("there", Topology.single(target.endpoint())),
              WITH_PROGRAMS,
              Mode.Move,
              Routing.NONE);

      assertThat(refusal(merge, TestRunner.NO_HOLD, Reason.UnsafeChange))
          .contains("event tick of", high.name());
    }
  }

  @Test
  @Tag("slow")
  void aReplicaThatLacksTheDatabaseIsNotStopped() {
    source.execute(DOUBLED);
    try (Replication servers = Replication.start(Version.DEFAULT);
        TestDatabase filtered =
            servers.createDatabase("REPLICATE_WILD_IGNORE_TABLE = ('$db.%')").withProgramGrants()) {
      Job move =
          new MoveJob(
              "test",
              "move",
              new MoveJob.KeyspaceShards("here", Topology.single(source.endpoint())),
              new MoveJob.KeyspaceShards(
                  "there",
                  Topology.single(
                      filtered.endpoint().withReplica(MySqlServer.HOST, servers.replica().port()))),
              WITH_PROGRAMS,
              Mode.Move,
              Routing.NONE);

      assertThat(refusal(move, UNSAFE, Reason.ReplicaFiltered))
          .contains("stored programs of " + filtered.name());
      servers.assertCaughtUp();
    }
  }

  @Test
  void aProgramThatNamesTheSourcesTablesIsRefused() {
    source.execute("CREATE PROCEDURE tidy() DELETE FROM %s.item".formatted(source.name()));

    assertThat(refusal(move(WITH_PROGRAMS), UNSAFE, Reason.MissingOnTarget))
        .contains(source.name() + ".item, needed by procedure tidy");
    assertThat(programs(target)).isEmpty();
  }

  @Test
  void missingGrantsAreNamedBeforeTheCopy() {
    source
        .server()
        .execute(
            "CREATE DEFINER = root EVENT %s.tick ON SCHEDULE EVERY 1 DAY DO DO 0"
                .formatted(source.name()));
    assertThat(refusal(move(WITH_PROGRAMS), UNSAFE, Reason.MissingPrivilege))
        .contains("may not alter the events", "SYSTEM_USER");

    source.server().execute("REVOKE EVENT ON %1$s.* FROM %1$s".formatted(source.name()));
    assertThat(refusal(move(WITH_PROGRAMS), UNSAFE, Reason.MissingPrivilege))
        .contains("GRANT EVENT ON");
    assertThat(usersTables(target)).isEmpty();
  }

  @Test
  void withoutTheFieldThePlanNamesWhatStaysBehind() {
    source.execute(TICK + DOUBLED);

    assertThat(finish(move(MoveSelection.ALL), TestRunner.NO_HOLD).plan().notes())
        .contains("Without storedPrograms: Move, these stay behind: event tick, function doubled.");
    assertThat(programs(target)).isEmpty();
  }
}
