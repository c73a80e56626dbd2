package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.MySqlServer.Version;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The action and the GitLab example, on a real repository and database. The test stands in for the
 * runners: it runs the scripts of their YAML files, with the variables that the platforms document.
 */
class PullRequestCheckIT {
  private static final String TOKEN = "ghs_job";
  private static final String MIGRATION =
      "{apiVersion: tablewright.io/v1, kind: SchemaMigration, metadata: {name: change}, spec:"
          + " {keyspace: shop, sql: '%s'}}";

  @AutoClose private final TestDatabase shop = MySqlServer.shared(Version.DEFAULT).createDatabase();
  @AutoClose private FakeGitHub github;
  @TempDir Path home;
  private Path repository;
  private String base;
  private String head;
  private boolean fromFork;
  private final Map<String, String> inputs =
      new HashMap<>(Map.of("paths", "schema\n", "token", TOKEN));

  @BeforeEach
  void createRepository() throws IOException {
    github = new FakeGitHub(null);
    github.tokens.put(TOKEN, Instant.MAX);
    shop.execute("CREATE TABLE item (id INT PRIMARY KEY, v INT)");
    inputs.put(
        "options",
        "--host=%s\n--port=%d\n--user=%s\n--database=%3$s\n"
            .formatted(MySqlServer.HOST, shop.server().port(), shop.name()));
    repository = Files.createDirectory(home.resolve("repository"));
    git("init", "--initial-branch=main");
    write("schema/README.md", "The schema.");
    commit();
    base = head;
    git("switch", "--create", "request");
  }

  private String git(String... arguments) {
    Tool git = Tool.of("git", arguments).in(repository);
    Stream.of("AUTHOR", "COMMITTER")
        .forEach(
            role ->
                git.with("GIT_" + role + "_NAME", "Test")
                    .with("GIT_" + role + "_EMAIL", "test@example.test"));
    return git.succeeds().strip();
  }

  private void write(String file, String text) throws IOException {
    Files.createDirectories(repository.resolve(file).getParent());
    Files.writeString(repository.resolve(file), text);
  }

  private void commit() {
    git("add", "--all");
    git("commit", "--message=Change");
    head = git("rev-parse", "HEAD");
  }

  private void propose(String sql) throws IOException {
    write("schema/change.yaml", MIGRATION.formatted(sql));
    commit();
  }

  private Tool runner(String script) {
    return InstalledCli.withFastStartup(Tool.of("bash", "-e", "-c", script))
        .in(repository)
        .with("PATH", InstalledCli.BIN + ":" + System.getenv("PATH"))
        .with("HOME", home.toString())
        .with("TABLEWRIGHT_PASSWORD", MySqlServer.PASSWORD);
  }

  private Tool.Result action() throws IOException {
    JsonNode action = new YAMLMapper().readTree(Path.of("action.yml").toFile());
    Map<String, String> expressions =
        new HashMap<>(
            Map.of(
                "github.event.pull_request.base.sha || github.event.merge_group.base_sha", base,
                "github.event.pull_request.head.sha || github.event.merge_group.head_sha", head,
                "github.event.pull_request.head.repo.id != github.event.pull_request.base.repo.id",
                    String.valueOf(fromFork)));
    action
        .path("inputs")
        .forEachEntry(
            (name, input) ->
                expressions.put(
                    "inputs." + name, inputs.getOrDefault(name, input.path("default").asText())));
    JsonNode step = action.at("/runs/steps/0");
    Tool runner =
        runner(step.path("run").asText())
            .with("GITHUB_ACTION_PATH", Path.of("").toAbsolutePath().toString())
            .with("GITHUB_API_URL", "http://127.0.0.1:%d/api/v3".formatted(FakeGitHub.PORT))
            .with("GITHUB_REPOSITORY", "example/shop")
            .with("GITHUB_STEP_SUMMARY", home.resolve("summary").toString());
    step.path("env")
        .forEachEntry(
            (name, value) ->
                runner.with(
                    name, expressions.get(value.asText().replaceAll("^\\$\\{\\{ | }}$", ""))));
    return runner.run();
  }

  /**
   * Runs the action, and returns the report of the check run that it created on the head commit.
   */
  private String check(int exitCode, String title) throws IOException {
    int earlier = github.runs(head, "Tablewright").size();
    action().exits(exitCode);
    JsonNode run = github.runs(head, "Tablewright").get(earlier);
    assertThat(run.at("/output/title").asText()).as(run.toString()).isEqualTo(title);
    assertThat(run.path("conclusion").asText()).isEqualTo(exitCode == 0 ? "success" : "failure");
    return run.at("/output/summary").asText();
  }

  @Test
  void theHeadCommitGetsThePlanAlthoughTheMergeCommitIsCheckedOut() throws IOException {
    propose("ALTER TABLE item MODIFY v BIGINT");
    git("switch", "--detach", "main");
    git("merge", "--no-ff", "--message=Merge", "request");

    String report = check(0, "The plan has succeeded");

    assertThat(report)
        .contains("Copies 1 table", "MODIFY v BIGINT")
        .isEqualTo(Files.readString(home.resolve("summary")));
    assertThat(github.runs(git("rev-parse", "HEAD"), "Tablewright")).isEmpty();
    assertThat(shop.tables()).containsExactly("item");
  }

  @Test
  void passesWithoutADatabaseIfOnlyOtherFilesOrTheBaseHaveChanged() throws IOException {
    git("switch", "main");
    propose("ALTER TABLE missing ADD a INT");
    base = head;
    git("switch", "request");
    write("app/Main.java", "class Main {}");
    commit();
    inputs.put("versions", "app/../db");
    assertThat(check(2, "The check cannot run")).contains("inside the checkout");
    inputs.put("versions", "mistyped");
    assertThat(check(2, "The check cannot run")).contains("There is no mistyped");
    inputs.remove("versions");
    inputs.remove("options");

    check(0, "No schema has changed");
  }

  @Test
  void deletingTheLastMigrationPasses() throws IOException {
    propose("ALTER TABLE item ADD a INT");
    base = head;
    git("rm", "schema/change.yaml");
    commit();
    check(0, "No schema has changed");

    git("rm", "-r", "schema");
    commit();
    check(0, "No schema has changed");
  }

  @Test
  void aLinkAndACheckoutOfTheBaseAreRefused() throws IOException {
    Files.createSymbolicLink(
        repository.resolve("schema/link.sql"),
        Files.writeString(home.resolve("private"), "not for the report"));
    commit();
    assertThat(check(2, "The check cannot run"))
        .contains("schema/link.sql is a symbolic link")
        .doesNotContain("not for the report");

    git("switch", "main");
    assertThat(check(2, "The check cannot run")).contains("does not contain the head commit");
  }

  @Test
  void aRefusedCheckRunFailsTheJobUnlessTheTokenIsAForks() throws IOException {
    github.interceptor =
        (_request, _usual) ->
            FakeGitHub.Answer.error(403, "Resource not accessible by integration");
    assertThat(action().exits(2).out())
        .contains("answered 403", "checks: write")
        .doesNotContain(TOKEN);

    fromFork = true;
    assertThat(action().exits(0).out()).contains("::warning", "No schema has changed");
  }

  @Test
  @Tag("slow")
  void failsIfThePlanOrLintDoesAndKeepsTheirTextAsText() throws IOException {
    propose("ALTER TABLE item DROP missing");
    assertThat(check(1, "The plan has failed")).contains("Would fail", "missing");

    write(
        "schema/$(touch ran)\n::notice::x.yaml",
        MIGRATION.formatted("GRANT ALL ON *.* TO someone").replace("change", "other"));
    commit();
    assertThat(check(1, "Lint has failed").lines().skip(1))
        .allMatch(line -> line.isEmpty() || line.startsWith("    "));
    String obeyed = action().out().replaceAll("(?s)::stop-commands::(\\w{32})\n.*\n::\\1::\n", "");
    assertThat(obeyed.lines())
        .anyMatch(line -> line.startsWith("::error file=schema/"))
        .noneMatch(line -> line.startsWith("::notice"));
    assertThat(repository.resolve("ran")).doesNotExist();
  }

  @Test
  @Tag("slow")
  void aFolderOfVersionsIsPlannedWithItsDownFiles() throws IOException {
    inputs.put("versions", "db/migrations");
    write("db/migrations/1_add.up.sql", "ALTER TABLE item ADD added INT");
    write("db/migrations/1_add.down.sql", "ALTER TABLE item DROP added");
    commit();
    assertThat(check(0, "The plan has succeeded")).contains("ADD added INT");

    write("db/migrations/2_wrong.up.sql", "ALTER TABLE item DROP missing");
    commit();
    assertThat(check(1, "The plan has failed")).contains("missing");
    assertThat(shop.tables()).containsExactly("item");
  }

  @Test
  @Tag("slow")
  void aForksChangeIsPlannedOnlyIfAllowed() throws IOException {
    fromFork = true;
    propose("ALTER TABLE item ADD a INT");
    check(1, "A schema change from a fork is not planned");

    inputs.put("plan-forks", "true");
    check(0, "The plan has succeeded");
  }

  @Test
  @Tag("slow")
  void aShallowCheckoutIsPlannedAndALongPlanIsCut() throws IOException {
    propose(
        IntStream.range(0, 40)
            .mapToObj(
                n ->
                    "CREATE TABLE t%d (id INT PRIMARY KEY COMMENT \"%2$s\") COMMENT \"%2$s\";"
                        .formatted(n, "ü".repeat(900)))
            .collect(Collectors.joining()));
    git("switch", "--detach", "main");
    git("merge", "--no-ff", "--message=Merge", "request");
    git("clone", "--depth=1", "file://" + repository, "../shallow");
    repository = home.resolve("shallow");

    assertThat(check(0, "The plan has succeeded"))
        .contains("cut short", "lacks the history")
        .doesNotContain("t39");
    assertThat(home.resolve("summary")).content(StandardCharsets.UTF_8).contains("t39");
  }

  @Test
  @Tag("slow")
  void theGitLabJobFailsWithThePlanAndKeepsItAsAnArtifact() throws IOException {
    JsonNode job =
        new YAMLMapper()
            .readTree(Path.of("examples/gitlab/gitlab-ci.yml").toFile())
            .path("schema-plan");
    String script =
        job.at("/script/0")
            .asText()
            .replace("--namespace=shop", inputs.get("options").replace('\n', ' '));
    Path artifact = repository.resolve(job.at("/artifacts/paths/0").asText());
    Function<String, Tool.Result> pipeline =
        sourceProject ->
            runner(script)
                .with("CI_MERGE_REQUEST_DIFF_BASE_SHA", base)
                .with("CI_COMMIT_SHA", head)
                .with("CI_MERGE_REQUEST_PROJECT_ID", "1")
                .with("CI_MERGE_REQUEST_SOURCE_PROJECT_ID", sourceProject)
                .run();

    propose("ALTER TABLE item DROP missing");
    pipeline.apply("1").exits(1);
    assertThat(artifact).content().contains("Would fail");

    propose("ALTER TABLE item MODIFY v BIGINT");
    pipeline.apply("1").exits(0);
    assertThat(artifact).content().contains("Copies 1 table");
    assertThat(pipeline.apply("2").exits(1).out()).contains("from a fork");
  }
}
