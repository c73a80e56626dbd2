package io.tablewright.mysql.check;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.check.finding.Finding;
import io.tablewright.mysql.endpoint.Endpoint;
import java.util.List;
import java.util.Set;

/** What the checks found on one database, in the order in which they ran. */
public record ServerReport(Endpoint endpoint, List<Entry> entries) {
  /** A finding, and the name of the check that made it. */
  public record Entry(String check, Finding finding) {}

  /** Reasons that a failover or a restart causes for a while, so that the user need not act. */
  private static final Set<Reason> PASSING =
      Set.of(Reason.ServerReadOnly, Reason.ServerUnreachable);

  public List<Finding> findings(Finding.Level level) {
    return entries.stream()
        .map(Entry::finding)
        .filter(finding -> finding.level() == level)
        .toList();
  }

  /** Throws one {@link Problem} that names every fault, and has the reason of the first. */
  void throwIfFaulty() {
    List<Finding> faults = findings(Finding.Level.FAULT);
    if (faults.isEmpty()) {
      return;
    }
    Reason reason = requireNonNull(faults.get(0).reason());
    String cause = endpoint + ": " + faults.stream().map(Finding::message).collect(joining(" "));
    throw (PASSING.contains(reason)
            ? Problem.waiting(reason, cause)
            : Problem.needsAction(reason, cause))
        .withRemedy(faults.stream().map(Finding::advice).collect(joining(" ")));
  }
}
