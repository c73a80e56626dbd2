package io.tablewright.mysql.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.LogContext;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jboss.logmanager.ExtHandler;
import org.jboss.logmanager.ExtLogRecord;
import org.jboss.logmanager.Level;
import org.jboss.logmanager.Logger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("server")
class DdlLogTest {
  private static final Logger LOGGER =
      org.jboss.logmanager.LogContext.getLogContext().getLogger(DdlLog.class.getName());

  /** Collects the INFO lines about one database, which it knows by the shard field. */
  private static final class Lines extends ExtHandler implements AutoCloseable {
    final List<String> all = new CopyOnWriteArrayList<>();
    private final String shard;

    Lines(TestDatabase database) {
      shard = database.endpoint().identity();
      LOGGER.setLevel(Level.INFO);
      LOGGER.addHandler(this);
    }

    @Override
    protected void doPublish(ExtLogRecord entry) {
      if (shard.equals(entry.getMdc(LogContext.SHARD))) {
        all.add(entry.getMessage());
      }
    }

    List<String> withoutTimes() {
      return all.stream().map(line -> line.replaceFirst("\\d+ ms", "N ms")).toList();
    }

    long millis(int line) {
      return Long.parseLong(all.get(line).replaceFirst(".*?(\\d+) ms.*", "$1"));
    }

    @Override
    public void close() {
      LOGGER.removeHandler(this);
    }
  }

  @ParameterizedTest
  @MethodSource("io.tablewright.testing.MySqlServer#supportedVersions")
  void aBatchLogsTheTimeOfEachStatementAndWhichOneFailed(Version version) {
    try (TestDatabase database = MySqlServer.shared(version).createDatabase();
        Session session = Session.openAdHoc(database.endpoint());
        Lines lines = new Lines(database)) {
      String trigger = "CREATE TRIGGER g BEFORE INSERT ON a FOR EACH ROW BEGIN DO 1; DO 2; END";
      StatementBatch batch =
          new StatementBatch()
              .add("CREATE TABLE a (id INT KEY,\n  v TEXT) COMMENT 'x;y'")
              .add("INSERT INTO a VALUES (1, 'secret'); SELECT v FROM a")
              .add("CREATE TABLE slow (id INT KEY) SELECT SLEEP(2) id")
              .add(trigger)
              .add("DROP TABLE absent")
              .add("DROP TABLE a");

      assertThatThrownBy(() -> batch.run(session)).isInstanceOf(SqlError.class);

      assertThat(lines.withoutTimes())
          .containsExactly(
              "DDL took N ms: CREATE TABLE a (id INT KEY, v TEXT) COMMENT 'x;y'",
              "DDL took N ms: CREATE TABLE slow (id INT KEY) SELECT SLEEP(2) id",
              "DDL took N ms: " + trigger,
              "DDL failed after N ms as statement 6 of 7 (Unknown table '%s.absent'): DROP TABLE absent"
                  .formatted(database.name()));
      assertThat(lines.millis(1)).isGreaterThan(1_500).isGreaterThan(lines.millis(3));
    }
  }

  @Test
  void rowValuesTemporaryTablesAndTheBackupLockProbeStayOut() {
    try (TestDatabase database = MySqlServer.shared(Version.DEFAULT).createDatabase();
        Session session = Session.openAdHoc(database.endpoint());
        Lines lines = new Lines(database)) {
      session.recreateTemporary(TableName.unqualified("t"), "(v VARCHAR(50) KEY)");
      session.execute("ALTER TABLE `t` ADD w INT");
      session.execute("SET @a = 1; INSERT INTO t (v) VALUES ('\\'; DROP TABLE secret')");
      assertThatThrownBy(
              () -> session.execute("SET @a = 1; ALTER TABLE `_tw_0123456789ab_missing` FORCE"))
          .isInstanceOf(SqlError.class);
      assertThat(lines.all).isEmpty();

      assertThatThrownBy(
              () ->
                  session.execute(
                      "DROP VIEW IF EXISTS v; INSERT INTO t (v) VALUES ('secret'), ('secret')"))
          .isInstanceOf(SqlError.class);
      assertThat(lines.withoutTimes())
          .containsExactly(
              "DDL took N ms: DROP VIEW IF EXISTS v",
              "In a request with DDL, DML failed after N ms as statement 2 of 2 (error 1062)");
    }
  }

  @Test
  void aLongStatementIsCutAndLosesThePasswordOfAUrl() {
    try (TestDatabase database = MySqlServer.shared(Version.DEFAULT).createDatabase();
        Session session = Session.openAdHoc(database.endpoint());
        Lines lines = new Lines(database)) {
      session.execute(
          "-- why\nCREATE TABLE a (id INT KEY) COMMENT 'mysql://u:secret@h/d' /* %s */"
              .formatted("x".repeat(5_000)));

      assertThat(lines.all)
          .singleElement()
          .asString()
          .contains("CREATE TABLE a", "more characters")
          .doesNotContain("secret")
          .hasSizeLessThan(2_100);
    }
  }
}
