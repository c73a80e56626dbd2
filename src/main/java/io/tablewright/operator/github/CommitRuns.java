package io.tablewright.operator.github;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** The runs of one check on one commit. */
final class CommitRuns {
  private static final int PAGE = 100;

  private final GitHubApp app;
  private final String commit;
  private final String checkName;

  /** The newest run of each name, which is the one that GitHub shows. */
  private final Map<String, Long> ids = new HashMap<>();

  private final Map<String, CheckRun> sent = new HashMap<>();

  CommitRuns(GitHubApp app, String commit, String checkName) {
    this.app = app;
    this.commit = commit;
    this.checkName = checkName;
  }

  synchronized void publish(List<CheckRun> wanted, CheckReporter.Permit permit) {
    if (wanted.stream().anyMatch(run -> !sent.containsKey(run.name()))) {
      list();
    }
    Set<String> names = wanted.stream().map(CheckRun::name).collect(toSet());
    Stream<CheckRun> gone =
        ids.keySet().stream()
            .filter(name -> name.startsWith(checkName + CheckRun.MEMBER) && !names.contains(name))
            .map(CheckRun::withdrawn);
    for (CheckRun run : Stream.concat(wanted.stream(), gone).toList()) {
      if (!run.equals(sent.get(run.name()))) {
        // Until GitHub has answered, nothing is known of this run.
        sent.remove(run.name());
        if (!update(run)) {
          create(run, permit);
        }
        sent.put(run.name(), run);
      }
    }
  }

  private void list() {
    Map<String, Long> found = new HashMap<>();
    for (int page = 1; ; page++) {
      JsonNode runs =
          app.call(
                  "GET",
                  "/commits/%s/check-runs?app_id=%d&filter=all&per_page=%d&page=%d"
                      .formatted(commit, app.id(), PAGE, page),
                  null)
              .path("check_runs");
      runs.forEach(
          run -> found.merge(run.path("name").asText(), run.path("id").asLong(), Math::max));
      if (runs.size() < PAGE) {
        break;
      }
    }
    // A list may lag behind what was just made.
    found.forEach((name, id) -> ids.merge(name, id, Math::max));
  }

  /**
   * Returns false if there is no run, or GitHub keeps it concluded. Only a newer one then shows
   * progress.
   */
  private boolean update(CheckRun run) {
    Long id = ids.get(run.name());
    if (id == null) {
      return false;
    }
    JsonNode now = app.call("PATCH", "/check-runs/" + id, run.fields());
    return run.conclusion() != null
        || (!now.path("status").asText().equals("completed") && !now.hasNonNull("conclusion"));
  }

  /** The list is read under the permit, so that it has whatever an earlier request has made. */
  private void create(CheckRun run, CheckReporter.Permit permit) {
    Long unusable = ids.get(run.name());
    app.requireAvailable();
    permit.acquire();
    try {
      list();
    } catch (Problem problem) {
      permit.release();
      throw problem;
    }
    if (!Objects.equals(unusable, ids.get(run.name()))) {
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
