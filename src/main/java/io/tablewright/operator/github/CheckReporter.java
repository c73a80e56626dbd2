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

/**
 * Publishes the state of ChangeSets as GitHub check runs, and remembers for each commit what was
 * sent and which ChangeSet owns the check.
 */
public final class CheckReporter {
  private static final Duration CACHE_EXPIRY = Duration.ofHours(1);

  /**
   * The right to create a check run for one ChangeSet. Only one process has it at a time, so that
   * no run is created twice.
   */
  public interface Permit {
    /**
     * Takes the permit, or throws a {@link Problem} while an earlier request may still take effect.
     */
    void acquire();

    /** Restarts the permit's timeout, just before a request is sent. */
    void renew();

    /** Gives the permit back once no request can still take effect. */
    void release();
  }

  private record OwnedCheck(CheckRunPublisher runs, String owner, long time) {}

  private final URI api;
  private final Duration ownershipTimeout;
  private final Map<List<String>, OwnedCheck> commits = new ConcurrentHashMap<>();

  /** {@code poll} is the interval at which each ChangeSet publishes. */
  public CheckReporter(URI api, Duration poll) {
    this.api = api;
    ownershipTimeout = poll.plusSeconds(30);
  }

  /**
   * Sends what has changed, or throws the {@link Problem} that says why GitHub does not have it.
   *
   * @param owner the ChangeSet's UID. A check belongs to the first ChangeSet that publishes it, for
   *     as long as that ChangeSet keeps publishing
   */
  public void publish(
      String owner,
      ChangeSetSpec.GitHub spec,
      String appId,
      String privateKey,
      ChangeSetSummary summary,
      Permit permit) {
    long now = System.nanoTime();
    commits.values().removeIf(check -> now - check.time() > CACHE_EXPIRY.toNanos());
    String commit = spec.commit().toLowerCase(Locale.ROOT);
    OwnedCheck check =
        commits.compute(
            List.of(
                appId,
                privateKey,
                spec.repository().toLowerCase(Locale.ROOT),
                commit,
                spec.checkName()),
            (_key, last) ->
                last == null
                    ? new OwnedCheck(
                        new CheckRunPublisher(
                            new GitHubApp(
                                api, spec.repository(), appId, Pem.privateKey(privateKey)),
                            commit,
                            spec.checkName()),
                        owner,
                        now)
                    : last.owner().equals(owner) || now - last.time() > ownershipTimeout.toNanos()
                        ? new OwnedCheck(last.runs(), owner, now)
                        : last);
    if (!check.owner().equals(owner)) {
      throw Problem.needsAction(
              Reason.GitHubRefused, "Another ChangeSet reports this check on this commit.")
          .withRemedy("Give this one its own github.checkName.");
    }
    check.runs().publish(CheckRun.all(spec, summary), permit);
  }
}
