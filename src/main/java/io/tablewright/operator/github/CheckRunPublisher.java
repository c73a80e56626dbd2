package io.tablewright.operator.github;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Creates and updates the runs of one check on one commit, sending only what has changed.
 *
 * <p>Lock order: this object's monitor is held during calls to GitHub and to the permit, and
 * neither takes another lock of ours.
 */
final class CheckRunPublisher {
  private static final int PAGE_SIZE = 100;

  private final GitHubApp app;
  private final String commit;
  private final String checkName;

  /** The id of the newest run of each name, which is the run that GitHub shows. */
  @GuardedBy("this")
  private final Map<String, Long> ids = new HashMap<>();

  @GuardedBy("this")
  private final Map<String, CheckRun> sent = new HashMap<>();

  CheckRunPublisher(GitHubApp app, String commit, String checkName) {
    this.app = app;
    this.commit = commit;
    this.checkName = checkName;
  }

  synchronized void publish(List<CheckRun> wanted, CheckReporter.Permit permit) {
    Set<String> names = wanted.stream().map(CheckRun::name).collect(toSet());
    if (!sent.keySet().containsAll(names)) {
      list();
    }

    Stream<CheckRun> gone =
        ids.keySet().stream()
            .filter(
                name ->
                    name.startsWith(checkName + CheckRun.MEMBER_SEPARATOR) && !names.contains(name))
            .map(CheckRun::withdrawn);
    for (CheckRun run : Stream.concat(wanted.stream(), gone).toList()) {
      if (!run.equals(sent.get(run.name()))) {
        // If the request fails, the run's state on GitHub is unknown, so it must be sent again.
        sent.remove(run.name());
        if (!update(run)) {
          create(run, permit);
        }
        sent.put(run.name(), run);
      }
    }
  }

  @GuardedBy("this")
  private void list() {
    Map<String, Long> found = new HashMap<>();
    for (int page = 1; ; page++) {
      JsonNode runs =
          app.call(
                  "GET",
                  "/commits/%s/check-runs?app_id=%d&filter=all&per_page=%d&page=%d"
                      .formatted(commit, app.id(), PAGE_SIZE, page),
                  null)
              .path("check_runs");
      runs.forEach(
          run -> found.merge(run.path("name").asText(), run.path("id").asLong(), Math::max));
      if (runs.size() < PAGE_SIZE) {
        break;
      }
    }
    // GitHub's list may not yet include a run that was just created, so known ids are kept.
    for (Map.Entry<String, Long> run : found.entrySet()) {
      ids.merge(run.getKey(), run.getValue(), Math::max);
    }
  }

  /**
   * Updates the existing run. Returns false if there is none, or if GitHub will not reopen it, so
   * that only a new run can show progress.
   */
  @GuardedBy("this")
  private boolean update(CheckRun run) {
    Long id = ids.get(run.name());
    if (id == null) {
      return false;
    }
    JsonNode now = app.call("PATCH", "/check-runs/" + id, run.fields());
    return run.conclusion() != null
        || (!now.path("status").asText().equals("completed") && !now.hasNonNull("conclusion"));
  }

  /**
   * Creates a run. The runs are listed again under the permit, to find any that an earlier request
   * created.
   */
  @GuardedBy("this")
  private void create(CheckRun run, CheckReporter.Permit permit) {
    Long previousRunId = ids.get(run.name());
    app.requireAvailable();
    permit.acquire();
    try {
      list();
    } catch (Problem problem) {
      permit.release();
      throw problem;
    }
    if (!Objects.equals(previousRunId, ids.get(run.name()))) {
      permit.release();
      if (!update(run)) {
        create(run, permit);
      }
      return;
    }
    Map<String, Object> fields = run.fields();
    fields.put("head_sha", commit);
    permit.renew();
    try {
      ids.put(run.name(), app.call("POST", "/check-runs", fields).path("id").asLong());
    } catch (Problem problem) {
      if (problem.reason() != Reason.GitHubUnavailable) {
        permit.release();
      }
      throw problem;
    }
    permit.release();
  }
}
