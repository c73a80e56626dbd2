package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.tablewright.common.Digests;
import io.tablewright.common.Pem;
import io.tablewright.e2e.FakeGitHub.Answer;
import io.tablewright.testing.Certificates;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A ChangeSet's state is reported to GitHub as a check run on a commit. */
class GitHubIT extends EndToEnd {

  private static final String CHECK = "Tablewright";

  private final String commit = Digests.of(List.of(namespace.name())).repeat(4).substring(0, 40);
  private final TestDatabase shop = namespace.database();
  private FakeGitHub github;
  private AppliedResource secret;
  private AppliedResource work;

  @BeforeEach
  void install(@TempDir Path folder) throws IOException {
    Certificates app = new Certificates(folder, "app");
    github =
        namespace.closeLater(
            new FakeGitHub(Pem.certificates(app.read("app.crt")).get(0).getPublicKey()));
    secret =
        namespace.secret(
            "app",
            "{appId: \"%d\\n\", privateKey: %s}"
                .formatted(FakeGitHub.APP, TextNode.valueOf(app.traditionalKey("app"))));
    shop.execute("CREATE TABLE orders (id INT PRIMARY KEY)");
    namespace.keyspace("shop", shop);
    work = namespace.heldMigration();
  }

  private AppliedResource changeSet(String name) {
    return namespace.apply(
        "ChangeSet",
        name,
        "{selector: {}, github: {repository: example/shop, commit: '%s', secretName: app}}"
            .formatted(commit));
  }

  /** Waits until the check runs have these states: each run's conclusion, or else its status. */
  private void awaitRuns(String sha, String name, String... states) {
    Eventually.holds(
        () ->
            assertThat(github.runs(sha, name))
                .map(
                    run ->
                        run.path(run.hasNonNull("conclusion") ? "conclusion" : "status").asText())
                .containsExactly(states));
  }

  private static String awaitReported(AppliedResource set, String reason) {
    return Eventually.passes(
            () -> set.condition("Reported"),
            seen -> assertThat(seen.path("reason").asText()).as("%s", seen).isEqualTo(reason))
        .path("message")
        .asText();
  }

  @Test
  void keepsOneRunUpToDateForEachCommit() {
    github.add(FakeGitHub.APP + 1, commit, CHECK);
    AppliedResource set = changeSet("release");
    awaitRuns(commit, CHECK, "action_required");
    assertThat(github.runs(commit, CHECK).get(0).at("/output/summary").asText())
        .contains("| SchemaMigration/widen | shop |  | AwaitingCutover | ActionRequired |");
    awaitReported(set, "Reported");

    // After a restart, the run is on the second page.
    IntStream.range(0, 120).forEach(n -> github.add(FakeGitHub.APP, commit, "other " + n));
    killAndRestartOperator();
    set.edit("{expectedCount: 2}");
    awaitRuns(commit, CHECK, "in_progress");
    set.edit("{expectedCount: 1, github: {perMember: true}}");
    work.edit(TestNamespace.RELEASE);
    awaitRuns(commit, CHECK, "success");
    awaitRuns(commit, CHECK + " / SchemaMigration/widen", "success");

    String next = "B".repeat(40);
    namespace.migration("wrong", "DROP TABLE absent").awaitPhase("Failed");
    awaitRuns(commit, CHECK, "failure");
    set.edit("{github: {commit: '%s'}}".formatted(next));
    awaitRuns("b".repeat(40), CHECK, "failure");
    awaitRuns("b".repeat(40), CHECK + " / SchemaMigration/widen", "success");
    work.delete();
    awaitRuns("b".repeat(40), CHECK + " / SchemaMigration/widen", "neutral");
    assertThat(operator.log() + set.json()).doesNotContain("ghs_", "PRIVATE KEY");
  }

  @Test
  void aRunThatGitHubKeepsConcludedIsSuperseded() {
    github.reopensConcludedRuns = false;
    AppliedResource set = changeSet("release");
    awaitRuns(commit, CHECK, "action_required");
    set.edit("{expectedCount: 2}");
    awaitRuns(commit, CHECK, "action_required", "in_progress");
    set.edit("{expectedCount: 1}");
    work.edit(TestNamespace.RELEASE);
    Eventually.holds(
        () ->
            assertThat(github.runs(commit, CHECK))
                .last()
                .matches(run -> run.path("conclusion").asText().equals("success")));
  }

  @Test
  void aLostReplyAndTwoWritersMakeNoSecondRun() {
    github.interceptor =
        (request, usual) -> {
          Answer answer = usual.get();
          return request.equals("POST /check-runs") ? Answer.error(0, "") : answer;
        };
    List<AppliedResource> sets = List.of(changeSet("one"), changeSet("two"));
    Eventually.holds(
        () ->
            assertThat(sets)
                .map(set -> set.condition("Reported").path("reason").asText())
                .containsExactlyInAnyOrder("Reported", "GitHubRefused"));
    awaitRuns(commit, CHECK, "action_required");
    assertThat(github.requests).containsOnlyOnce("POST /check-runs");
  }

  @Test
  @Tag("slow")
  void aRequestThatOutlivesItsProcessMakesNoSecondRun() {
    CompletableFuture<Void> arrives = new CompletableFuture<>();
    github.interceptor =
        (request, usual) -> {
          if (request.equals("POST /check-runs")) {
            arrives.join();
          }
          return usual.get();
        };
    AppliedResource set = changeSet("release");
    Eventually.holds(() -> assertThat(github.requests).contains("POST /check-runs"));
    operator.close();
    // Move the request's time into the future, so that the operator's wait for the unanswered
    // request cannot expire while a slow machine starts the next process.
    ObjectNode status = (ObjectNode) set.json().path("status");
    assertThat(status.path("checkRequestedAt").asText()).isNotEmpty();
    set.replaceStatus(status.put("checkRequestedAt", Instant.now().plusSeconds(600).toString()));
    operator = OperatorProcess.shared();
    assertThat(awaitReported(set, "GitHubUnavailable")).contains("got no answer");
    arrives.complete(null);
    awaitReported(set, "Reported");
    awaitRuns(commit, CHECK, "action_required");
  }

  @Test
  @Tag("slow")
  void limitsOutagesAndOldTokensAreWaitedOutWhileTheWorkGoesOn() {
    github.interceptor = (_request, _usual) -> Answer.error(502, "Bad Gateway");
    AppliedResource set = changeSet("release");
    assertThat(awaitReported(set, "GitHubUnavailable")).contains("502");
    work.edit(TestNamespace.RELEASE).awaitReady();
    set.awaitReady();

    int round = 0;
    for (String header : List.of("retry-after", "x-ratelimit-reset")) {
      AtomicReference<Instant> until = new AtomicReference<>();
      AtomicInteger early = new AtomicInteger();
      github.interceptor =
          (_request, usual) -> {
            if (until.compareAndSet(
                null, Instant.ofEpochSecond(Instant.now().getEpochSecond() + 3))) {
              return new Answer(
                  403,
                  Map.of("message", "API rate limit exceeded"),
                  Map.of(
                      "x-ratelimit-remaining",
                      "0",
                      header,
                      header.equals("retry-after")
                          ? "3"
                          : String.valueOf(until.get().getEpochSecond())));
            }
            early.addAndGet(Instant.now().isBefore(until.get()) ? 1 : 0);
            return usual.get();
          };
      set.edit("{expectedCount: %d}".formatted(2 + round++));
      assertThat(awaitReported(set, "GitHubRateLimited")).contains("Waiting until");
      awaitReported(set, "Reported");
      assertThat(early).hasValue(0);
    }

    github.tokens.clear();
    github.tokenLife = Duration.ofMinutes(4);
    set.edit("{expectedCount: 1}");
    awaitRuns(commit, CHECK, "success");
    int issued = github.tokens.size();
    set.edit("{expectedCount: 2}");
    awaitRuns(commit, CHECK, "in_progress");
    assertThat(github.tokens).as("a token is renewed before it ends").hasSizeGreaterThan(issued);
  }

  @Test
  void aWrongSettingIsNamed() {
    AppliedResource set =
        changeSet("release").edit("{github: {commit: '%s'}}".formatted(FakeGitHub.UNKNOWN_COMMIT));
    assertThat(awaitReported(set, "GitHubRefused")).contains("No commit found");
    secret.patch("stringData: {appId: '8'}");
    Eventually.holds(() -> assertThat(awaitReported(set, "GitHubRefused")).contains("401"));
    secret.patch("stringData: {privateKey: none}");
    assertThat(awaitReported(set, "SecretIncomplete")).contains("privateKey");
    secret.patch("metadata: {labels: null}");
    awaitReported(set, "SecretNotLabelled");
  }
}
