package io.tablewright.operator.github;

import io.tablewright.api.ChangeSetSpec;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.common.Pem;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The commits that this process reports on. */
public final class CheckReporter {
  private static final Duration KEPT_UNUSED = Duration.ofHours(1);

  /** The right to ask for a new run, of which one exists among all processes. */
  public interface Permit {
    /** Throws a {@link Problem} while an earlier request may still take effect. */
    void acquire();

    /** Counts its time from now. */
    void renew();

    /** Says that GitHub has answered. */
    void release();
  }

  private record Use(CommitRuns runs, String owner, long time) {}

  private final URI api;
  private final Duration tenure;
  private final Map<List<String>, Use> commits = new ConcurrentHashMap<>();

  /** {@code poll} is how often each ChangeSet reports. */
  public CheckReporter(URI api, Duration poll) {
    this.api = api;
    tenure = poll.plusSeconds(30);
  }

  /**
   * Sends what has changed, or throws the {@link Problem} that says why GitHub does not have it.
   *
   * @param owner the ChangeSet's UID. A check is the first one's for as long as that goes on
   *     reporting
   */
  public void publish(
      String owner,
      ChangeSetSpec.GitHub spec,
      String appId,
      String privateKey,
      ChangeSetSummary tally,
      Permit permit) {
    long now = System.nanoTime();
    commits.values().removeIf(use -> now - use.time() > KEPT_UNUSED.toNanos());
    String commit = spec.commit().toLowerCase(Locale.ROOT);
    Use use =
        commits.compute(
            List.of(
                appId,
                privateKey,
                spec.repository().toLowerCase(Locale.ROOT),
                commit,
                spec.checkName()),
            (_key, last) ->
                last == null
                    ? new Use(
                        new CommitRuns(
                            new GitHubApp(
                                api, spec.repository(), appId, Pem.privateKey(privateKey)),
                            commit,
                            spec.checkName()),
                        owner,
                        now)
                    : last.owner().equals(owner) || now - last.time() > tenure.toNanos()
                        ? new Use(last.runs(), owner, now)
                        : last);
    if (!use.owner().equals(owner)) {
      throw Problem.stall(
          Reason.GitHubRefused,
          "Another ChangeSet reports this check on this commit. Give this one its own"
              + " github.checkName.");
    }
    use.runs().publish(CheckRun.all(spec, tally), permit);
  }
}
