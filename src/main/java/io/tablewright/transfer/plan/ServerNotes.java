package io.tablewright.transfer.plan;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.check.advisory.BlockerCheck;
import io.tablewright.mysql.check.advisory.RetentionCheck;
import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.connection.Database;
import io.tablewright.mysql.endpoint.ConnectionBudget;
import io.tablewright.transfer.control.ConnectionShares;
import io.tablewright.transfer.control.Controls;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The notes of a plan that come from its servers' settings, given its size and its controls. */
public final class ServerNotes {
  /** A cautious rate for copying and verifying together. It only decides whether to warn. */
  private static final long BYTES_PER_SECOND = 5_000_000;

  private ServerNotes() {}

  public static Plan addTo(Plan plan, List<OwnedDatabase> databases, Controls controls) {
    List<Check> checks = new ArrayList<>();
    List<String> notes = new ArrayList<>();
    if (plan.estimatedBytes() > 0) {
      checks.add(retention(plan, controls));
    }
    if (controls.cutover().forceAfter() != null) {
      checks.add(new BlockerCheck());
    }
    int threads = ConnectionShares.limit(controls, databases).copy().threads();
    if (plan.tables() > 0 && threads < controls.copy().threads()) {
      notes.add(
          "The account's max_user_connections lowers copy.threads from %d to %d. For all of them it needs %d connections for each database."
              .formatted(
                  controls.copy().threads(),
                  threads,
                  ConnectionBudget.neededFor(controls.copy().threads())));
    }
    if (!checks.isEmpty()) {
      // Shards on one server would repeat each other's warnings.
      Set<String> seen = new HashSet<>();
      for (Database database : OwnedDatabase.writable(databases)) {
        if (seen.add(database.server().uuid() + database.endpoint().user())) {
          ServerCheck.warnings(database, checks)
              .forEach(warning -> notes.add(database + ": " + warning.text()));
        }
      }
    }
    return plan.withNotes(notes);
  }

  /**
   * The binlog must outlast an interruption of the work, and the time in which it can be reverted.
   */
  private static Check retention(Plan plan, Controls controls) {
    long rowsPerSecond = controls.limits().maxRowsPerSecond();
    Duration work =
        Duration.ofSeconds(
            Math.max(
                Math.max(
                    plan.estimatedBytes() / BYTES_PER_SECOND,
                    plan.estimate() == null ? 0 : plan.estimate().duration().toSeconds()),
                rowsPerSecond > 0 ? plan.estimatedRows() / rowsPerSecond : 0));
    Duration retain = controls.retention().retain();
    return work.compareTo(retain) > 0
        ? new RetentionCheck(work, "this work may take " + RetentionCheck.inWords(work))
        : new RetentionCheck(
            retain, "this work can be reverted for " + RetentionCheck.inWords(retain));
  }
}
