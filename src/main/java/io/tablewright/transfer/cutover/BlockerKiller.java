package io.tablewright.transfer.cutover;

import io.tablewright.common.LogContext;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.check.advisory.BlockerCheck;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.process.ConnectionKiller;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.ProgressReporter;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Kills the connections that block a cutover for longer than {@code forceAfter}, or says why it
 * cannot.
 */
final class BlockerKiller {
  private static final Logger LOG = LoggerFactory.getLogger(BlockerKiller.class);

  private final ProgressReporter reporter;

  /** Every further attempt meets the same obstacles, and each is reported once. */
  private final Set<String> reported = ConcurrentHashMap.newKeySet();

  BlockerKiller(ProgressReporter reporter) {
    this.reporter = reporter;
  }

  void kill(OwnedDatabase source, List<BlockingConnection> found) {
    if (found.isEmpty()) {
      reportObstacles(source);
    }
    for (BlockingConnection blocker : found) {
      if (blocker.connection() == 0) {
        continue;
      }
      if (source.read(
          session ->
              ConnectionKiller.tryKill(
                  session, source.server().platform(), blocker.connection()))) {
        String message =
            "Killed %s, which blocked the cutover for longer than forceAfter.".formatted(blocker);
        LogContext.run(source.toString(), blocker.table().table(), () -> LOG.info("{}", message));
        reporter.event(new JobEvent(JobEvent.Kind.BlockerKilled, message, source.toString(), ""));
      } else if (!reportObstacles(source)) {
        report(
            source,
            "The server refuses to kill %s. Only an account with SYSTEM_USER may kill a system account's connection. End it yourself."
                .formatted(blocker));
      }
    }
  }

  /** Returns whether a setting or a grant keeps blockers from being found or killed. */
  private boolean reportObstacles(OwnedDatabase source) {
    List<Finding> obstacles = ServerCheck.warnings(source, List.of(new BlockerCheck()));
    obstacles.forEach(obstacle -> report(source, obstacle.text()));
    return !obstacles.isEmpty();
  }

  private void report(OwnedDatabase source, String message) {
    if (reported.add(source + message)) {
      LogContext.run(source.toString(), "", () -> LOG.warn("{}", message));
      reporter.event(new JobEvent(JobEvent.Kind.BlockerNotKilled, message, source.toString(), ""));
    }
  }
}
