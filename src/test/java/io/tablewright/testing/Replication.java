package io.tablewright.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.mysql.endpoint.Endpoint;
import java.time.Duration;
import java.util.stream.Stream;

/** A real primary and one replica of it, whose filters a test can change. */
public record Replication(MySqlServer primary, MySqlServer replica) implements AutoCloseable {
  private static final String NO_FILTERS =
      "CHANGE REPLICATION FILTER REPLICATE_DO_DB = (), REPLICATE_IGNORE_DB = (), REPLICATE_DO_TABLE"
          + " = (), REPLICATE_IGNORE_TABLE = (), REPLICATE_WILD_DO_TABLE = (),"
          + " REPLICATE_WILD_IGNORE_TABLE = (), REPLICATE_REWRITE_DB = ()";

  /** Starts both servers, with GTIDs. The caller closes them. */
  public static Replication start(MySqlServer.Version version, String... primaryOptions) {
    MySqlServer primary =
        MySqlServer.start(
            version,
            Stream.concat(Stream.of(MySqlServer.GTIDS), Stream.of(primaryOptions))
                .toArray(String[]::new));
    try {
      return new Replication(primary, primary.startReplica());
    } catch (RuntimeException e) {
      primary.close();
      throw e;
    }
  }

  /**
   * Creates a database that the replica has filtered from the start.
   *
   * @param rules as in CHANGE REPLICATION FILTER, with $db for the database's name
   */
  public TestDatabase createDatabase(String rules) {
    assertCaughtUp();
    replica.execute("STOP REPLICA SQL_THREAD");
    TestDatabase database = primary.createDatabase();
    replica.execute(
        NO_FILTERS,
        rules.isEmpty()
            ? "DO 0"
            : "CHANGE REPLICATION FILTER " + rules.replace("$db", database.name()),
        "START REPLICA SQL_THREAD");
    return database;
  }

  /**
   * Lists the replica with an account of its own, since filters may drop the database's account.
   */
  public Endpoint listed(TestDatabase database) {
    Endpoint endpoint = database.endpoint();
    return endpoint.withReplica(
        new Endpoint(
            MySqlServer.HOST,
            replica.port(),
            database.name(),
            "root",
            MySqlServer.PASSWORD,
            endpoint.tls()));
  }

  /**
   * Waits until the replica has passed all of the primary's binlog, and fails if it has stopped.
   */
  public void assertCaughtUp() {
    String wait =
        "SELECT WAIT_FOR_EXECUTED_GTID_SET('%s', 0.2)"
            .formatted(primary.query("SELECT @@gtid_executed").get(0).get(0));
    long deadline = System.nanoTime() + Duration.ofMinutes(2).toNanos();
    while (!replica.query(wait).get(0).get(0).equals("0")) {
      assertThat(
              replica.query(
                  "SELECT LAST_ERROR_MESSAGE FROM"
                      + " performance_schema.replication_applier_status_by_worker WHERE"
                      + " LAST_ERROR_NUMBER <> 0"))
          .as("the replica's errors")
          .isEmpty();
      assertThat(System.nanoTime() - deadline).as("the replica catches up").isNegative();
    }
  }

  @Override
  public void close() {
    replica.close();
    primary.close();
  }
}
