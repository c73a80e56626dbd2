package io.tablewright.mysql.check.required;

import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.BinlogPosition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Requires a binlog that shows every changed row, in the order of the commits. */
public final class BinlogCheck implements Check {

  @Override
  public String name() {
    return "binlog";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    if (!server.isOn("log_bin")) {
      return List.of(
          Finding.fault(
              Reason.BinaryLogUnusable,
              "The server has binary logging off.",
              server.platform().howToEnableBinlog()));
    }
    List<Finding> faults = new ArrayList<>();
    for (Map.Entry<String, String> needed :
        List.of(Map.entry("binlog_format", "ROW"), Map.entry("binlog_order_commits", "ON"))) {
      String actual = server.variable(needed.getKey());
      if (!actual.isEmpty() && !actual.equals(needed.getValue())) {
        faults.add(
            Finding.fault(
                Reason.BinaryLogUnusable,
                "The server has %s = %s.".formatted(needed.getKey(), actual),
                server.platform().howToSet(needed.getKey(), needed.getValue())));
      }
    }
    // GrantCheck reports an account that cannot read the filters.
    if (server.grants().hasEverywhere("REPLICATION CLIENT")
        && !BinlogPosition.isDatabaseLogged(server.session(), server.endpoint().database())) {
      faults.add(
          Finding.fault(
              Reason.BinaryLogUnusable,
              "The database is left out of the binlog.",
              "Remove binlog-do-db and binlog-ignore-db."));
    }
    return faults.isEmpty()
        ? List.of(
            Finding.ok(
                "log_bin and binlog_order_commits are on, binlog_format is ROW, and gtid_mode is %s."
                    .formatted(server.variable("gtid_mode"))))
        : faults;
  }
}
