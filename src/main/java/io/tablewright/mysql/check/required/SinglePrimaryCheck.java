package io.tablewright.mysql.check.required;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import java.util.List;
import java.util.Optional;

/**
 * Refuses clusters in which several servers accept writes. A table lock holds on one server only,
 * so a write on another could land in the old table during the cutover.
 */
public final class SinglePrimaryCheck implements Check {

  @Override
  public String name() {
    return "cluster";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    if (server.isOn("wsrep_on") && !server.variable("wsrep_provider").equals("none")) {
      return List.of(
          Finding.fault(
              Reason.UnsupportedServer,
              "The server is a node of a Galera cluster, such as Percona XtraDB Cluster. A table"
                  + " lock does not stop writes on the other nodes, so a cutover could lose them.",
              "Use a server with asynchronous replicas, or a single-primary group."));
    }
    if (!isGroupMember(server)) {
      return List.of(Finding.ok("The server is not in a group or a Galera cluster."));
    }
    return List.of(
        server.isOn("group_replication_single_primary_mode")
            ? Finding.ok("The server is in a single-primary group.")
            : Finding.fault(
                    Reason.UnsupportedServer,
                    "The server is in a multi-primary group. A table lock does not stop writes on"
                        + " the other members, so a cutover could lose them.",
                    "Switch the group to single-primary mode.")
                .withStatements(
                    List.of("SELECT group_replication_switch_to_single_primary_mode()")));
  }

  /**
   * If the account cannot read the member's state, a server that is set up for a group counts as
   * one.
   */
  private static boolean isGroupMember(CheckedServer server) {
    return !server.variable("group_replication_group_name").isEmpty()
        && !server
            .queryIfAllowed(
                "SELECT MEMBER_STATE FROM performance_schema.replication_group_members",
                row -> row.text(0))
            .equals(Optional.of(List.of("OFFLINE")));
  }
}
