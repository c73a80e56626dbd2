package io.tablewright.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.testing.MySqlServer.Version;
import java.util.ArrayList;
import java.util.List;

/**
 * Two servers with GTIDs that can change roles: asynchronous replication, or a single-primary
 * group.
 */
public final class PrimaryAndReplica implements AutoCloseable {
  public enum Kind {
    ASYNCHRONOUS,
    GROUP
  }

  private final MySqlGroup group;
  private volatile MySqlServer primary;
  private volatile MySqlServer replica;

  public PrimaryAndReplica(Kind kind) {
    if (kind == Kind.GROUP) {
      group = MySqlGroup.start(2);
      primary = group.member(0);
      replica = group.member(1);
    } else {
      group = null;
      primary = MySqlServer.start(Version.DEFAULT, MySqlServer.GTIDS);
      replica = primary.startReplica();
      replica.execute("SET GLOBAL super_read_only = ON");
    }
  }

  public MySqlServer primary() {
    return primary;
  }

  /**
   * Changes the roles as a planned switchover does. It loses no commit, and closes no connection.
   */
  public void switchOver() {
    MySqlServer demoted = primary;
    MySqlServer promoted = replica;
    if (group != null) {
      group.switchTo(promoted);
    } else {
      demoted.execute("SET GLOBAL super_read_only = ON");
      awaitReplica();
      promoted.execute("STOP REPLICA", "RESET REPLICA ALL", "SET GLOBAL read_only = OFF");
      demoted.replicateFrom(promoted, "SOURCE_AUTO_POSITION = 1");
    }
    primary = promoted;
    replica = demoted;
  }

  private void awaitReplica() {
    assertThat(value(replica, "WAIT_FOR_EXECUTED_GTID_SET('%s', 60)".formatted(gtids(primary))))
        .withFailMessage(
            () ->
                "The replica has stopped: "
                    + replica.query(
                        "SELECT LAST_ERROR_MESSAGE FROM"
                            + " performance_schema.replication_applier_status_by_worker"))
        .isEqualTo("0");
  }

  /**
   * Asserts that the replica has these databases as the primary has them, and no errant
   * transaction.
   */
  public void assertReplicaEqualsPrimary(List<TestDatabase> databases) {
    awaitReplica();
    String onReplica = gtids(replica);
    assertThat(value(primary, "GTID_SUBTRACT('%s', @@gtid_executed)".formatted(onReplica)))
        .as("errant transactions")
        .isEmpty();
    for (TestDatabase database : databases) {
      if (database.server() == primary || database.server() == replica) {
        assertThat(contents(database.on(replica)))
            .isNotEmpty()
            .isEqualTo(contents(database.on(primary)));
      }
    }
  }

  /**
   * A trigger's creation time and a table's next id are not replicated exactly, and are left out.
   */
  private static List<Object> contents(TestDatabase database) {
    List<Object> all = new ArrayList<>();
    database.query("SHOW TRIGGERS").forEach(trigger -> all.add(trigger.subList(0, 5)));
    for (String table : database.tables()) {
      all.add(
          database
              .query("SHOW CREATE TABLE " + Sql.name(table))
              .get(0)
              .get(1)
              .replaceAll(" AUTO_INCREMENT=\\d+", ""));
      all.add(
          database.query("SELECT * FROM " + Sql.name(table)).stream()
              .map(List::toString)
              .sorted()
              .toList());
    }
    return all;
  }

  private static String gtids(MySqlServer server) {
    return value(server, "@@global.gtid_executed");
  }

  private static String value(MySqlServer server, String expression) {
    return server.query("SELECT " + expression).get(0).get(0);
  }

  @Override
  public void close() {
    primary.close();
    replica.close();
  }
}
