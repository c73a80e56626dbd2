package io.tablewright.transfer.replica;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.replica.AttachedReplicas;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.replica.ReplicationChannel;
import java.util.List;

/** Finds out whether a database has replicas, and whether a job would harm them. */
public final class ReplicaChecks {
  private ReplicaChecks() {}

  /**
   * Whether the database has listed replicas, registered replicas or group replication peers. A
   * binlog reader such as Tablewright does not register, and so is not counted.
   */
  public static boolean areAttached(OwnedDatabase database) {
    if (!database.endpoint().replicas().isEmpty()) {
      return true;
    }
    try (Session session = database.session()) {
      String replicas = database.server().version() >= 80022 ? "SHOW REPLICAS" : "SHOW SLAVE HOSTS";
      return session.first(replicas, row -> row.text(0)).isPresent()
          || session.number(
                  "SELECT COUNT(*) FROM performance_schema.replication_group_members WHERE"
                      + " MEMBER_ID <> @@server_uuid AND MEMBER_ID <> ''")
              > 0;
    } catch (SqlError e) {
      // An account that cannot see a group's members must assume that there are some.
      if (e.isDenied()) {
        return true;
      }
      throw e;
    }
  }

  /**
   * Refuses new work if even its ledger would stop a replica. Work that has begun is not checked,
   * because its recovery must not wait for an unreachable replica.
   */
  public static void requireReplicableLedger(OwnedDatabase database) {
    if (database.endpoint().mayContactReplicas() && database.ledger().find().isEmpty()) {
      new FilterCheck(database.replicas().get()).requireNoRewrite(database.name());
    }
  }

  /**
   * Refuses new work if its ledger in {@code database} would stop replication to {@code reader}.
   * The job only reads that database, which may be a replica that the Keyspace does not list.
   */
  public static void requireReplicableLedger(OwnedDatabase database, OwnedDatabase reader) {
    boolean isReplica =
        reader.read(session -> ReplicationChannel.read(session, reader.server().version())).stream()
            .anyMatch(channel -> channel.sourceUuid().equals(database.server().uuid()));
    if (isReplica && database.ledger().find().isEmpty()) {
      new FilterCheck(AttachedReplicas.read(database.endpoint().withReplica(reader.endpoint())))
          .requireNoRewrite(database.name());
    }
  }

  /** The warnings about these databases' replicas, for a plan. */
  public static List<String> warnings(List<OwnedDatabase> databases) {
    TaskScope.inParallel(databases, database -> database.replicas().get());
    return databases.stream()
        .flatMap(
            database -> database.replicas().get().warnings(database.ledger().markers()).stream())
        .distinct()
        .toList();
  }
}
