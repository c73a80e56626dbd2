package io.tablewright.mysql.replica;

import static java.util.Objects.requireNonNull;

import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * What a server knows of one of its replicas or fellow group members. A binlog reader such as
 * Tablewright does not register, and so has none.
 *
 * @param host empty if the replica's address is unknown
 */
record ReplicaRegistration(String uuid, String name, String host, int port) {
  /** A replica gives its UUID to the connection on which it reads the binlog. */
  private static final String CLIENT_HOSTS =
      """
      SELECT VARIABLE_VALUE, PROCESSLIST_HOST FROM performance_schema.user_variables_by_thread
      JOIN performance_schema.threads USING (THREAD_ID)
      WHERE VARIABLE_NAME IN ('replica_uuid', 'slave_uuid') AND PROCESSLIST_COMMAND LIKE 'Binlog Dump%'\
      """;

  private static final String GROUP_MEMBERS =
      """
      SELECT MEMBER_ID, MEMBER_HOST, MEMBER_PORT FROM performance_schema.replication_group_members
      WHERE MEMBER_ID NOT IN (@@server_uuid, '')\
      """;

  /** Reads the server's registrations, without those that the account may not see. */
  static List<ReplicaRegistration> read(Session session, int version) {
    List<ReplicaRegistration> found =
        new ArrayList<>(
            unlessDenied(
                () ->
                    session.query(
                        version >= 80022 ? "SHOW REPLICAS" : "SHOW SLAVE HOSTS",
                        ReplicaRegistration::ofReplica)));
    if (found.stream().anyMatch(replica -> replica.host.isEmpty())) {
      Map<String, String> hosts = new HashMap<>();
      unlessDenied(() -> session.query(CLIENT_HOSTS, row -> Map.entry(row.text(0), row.text(1))))
          .forEach(client -> hosts.put(client.getKey(), client.getValue()));
      found.replaceAll(
          replica ->
              replica.host.isEmpty() && hosts.containsKey(replica.uuid)
                  ? at(replica.uuid, requireNonNull(hosts.get(replica.uuid)), replica.port)
                  : replica);
    }
    found.addAll(
        unlessDenied(
            () ->
                session.query(
                    GROUP_MEMBERS, row -> at(row.text(0), row.text(1), (int) row.number(2)))));
    return found;
  }

  private static ReplicaRegistration ofReplica(ResultRow row) {
    Map<String, String> columns = row.byName();
    String uuid = columns.getOrDefault("replica_uuid", columns.getOrDefault("slave_uuid", ""));
    int port = Integer.parseInt(columns.getOrDefault("port", "0"));
    return row.text(1).isEmpty()
        ? new ReplicaRegistration(uuid, "with server_id " + row.text(0), "", port)
        : at(uuid, row.text(1), port);
  }

  private static ReplicaRegistration at(String uuid, String host, int port) {
    return new ReplicaRegistration(uuid, host + ":" + port, host, port);
  }

  private static <T> List<T> unlessDenied(Supplier<List<T>> query) {
    try {
      return query.get();
    } catch (SqlError e) {
      if (e.isDenied()) {
        return List.of();
      }
      throw e;
    }
  }
}
