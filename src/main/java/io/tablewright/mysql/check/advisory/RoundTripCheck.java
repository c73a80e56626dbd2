package io.tablewright.mysql.check.advisory;

import io.tablewright.mysql.check.finding.Check;
import io.tablewright.mysql.check.finding.CheckedServer;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.connection.Database;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/** Measures the network, since a cutover makes several round trips while writers wait. */
public final class RoundTripCheck implements Check {
  private static final Duration SLOW = Duration.ofMillis(50);

  @Override
  public String name() {
    return "round trip";
  }

  @Override
  public List<Finding> run(CheckedServer server) {

    Duration trip = Database.roundTripTime(server.session());
    String message =
        String.format(Locale.ROOT, "A round trip takes %.1f ms.", trip.toNanos() / 1e6);
    return List.of(
        trip.compareTo(SLOW) < 0
            ? Finding.ok(message)
            : Finding.warning(
                message + " A cutover from here may not fit in the default cutover.maxStall.",
                "Run Tablewright nearer to the server, or raise cutover.maxStall."));
  }
}
