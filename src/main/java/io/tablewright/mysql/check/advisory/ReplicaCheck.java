package io.tablewright.mysql.check.advisory;

import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.replica.AttachedReplicas;
import io.tablewright.mysql.replica.Replica;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Shows each replica with its filters, and warns of those that do not throttle work or cannot be
 * read.
 */
public final class ReplicaCheck implements Check {
  @Override
  public String name() {
    return "replicas";
  }

  @Override
  public List<Finding> run(CheckedServer server) {
    if (!server.isOn("log_bin")) {
      return List.of();
    }
    if (!Stream.of("REPLICATION SLAVE", "REPLICATION CLIENT")
        .allMatch(server.grants()::hasEverywhere)) {
      return List.of(
          Finding.warning(
              "The replicas cannot be listed until the account has the missing grants.", ""));
    }
    AttachedReplicas attached = AttachedReplicas.read(server.endpoint());
    List<Finding> findings = new ArrayList<>();
    if (!attached.binlogFilter().isEmpty()) {
      findings.add(
          Finding.ok(
              "The binlog is filtered by %s."
                  .formatted(attached.binlogFilter().asOptions("binlog"))));
    }
    if (attached.replicas().isEmpty()) {
      findings.add(Finding.ok("No replica is attached."));
    }
    attached.replicas().stream()
        .filter(Replica::isRead)
        .forEach(replica -> findings.add(Finding.ok(describe(replica))));
    attached.warnings().forEach(warning -> findings.add(Finding.warning(warning, "")));
    return findings;
  }

  private static String describe(Replica replica) {
    return "Replica %s is %s%s, and has %s."
        .formatted(
            replica.name(),
            replica.listed() ? "listed" : "discovered",
            replica.delayed() ? " and delayed" : "",
            replica.filters().isEmpty() ? "no filters" : replica.filterOptions());
  }
}
