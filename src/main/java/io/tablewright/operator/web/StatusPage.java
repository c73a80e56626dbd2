package io.tablewright.operator.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.tablewright.api.BackupStatus;
import io.tablewright.api.Condition;
import io.tablewright.api.PlanStatus;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.binding.status.SpecPatch;
import io.tablewright.common.Json;
import io.tablewright.transfer.progress.Phase;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Serves the read-only status page: its static files, and the JSON that they display. The page's
 * script reads the records below by their component names.
 */
record StatusPage(WorkCache cache) {
  private static final Pattern OWN_HOST =
      Pattern.compile("(localhost|127\\.0\\.0\\.1|\\[::1])(:\\d+)?");
  private static final Map<String, String> FILES =
      Map.of(
          "/index.html",
          "text/html",
          "/page.css",
          "text/css",
          "/page.js",
          "text/javascript",
          "/chart.js",
          "text/javascript",
          "/icon.svg",
          "image/svg+xml");

  /** An HTTP response, with its content type. */
  record Reply(int status, String type, String body) {
    static final Reply NOT_FOUND = text(404, "There is no such page.");

    static Reply text(int status, String sentence) {
      return new Reply(status, "text/plain; charset=utf-8", sentence + "\n");
    }
  }

  /** One row of the list of all work. */
  record Summary(
      String path,
      String kind,
      String namespace,
      String name,
      String created,
      List<String> keyspaces,
      String state,
      String phase,
      String reason,
      @Nullable String message,
      WorkStatus.@Nullable Progress progress) {}

  /**
   * The detail view of one resource. It includes nothing from the spec, whose hook URLs may hold
   * tokens.
   *
   * @param course the samples for the charts
   * @param release the kubectl command that lets waiting work continue
   */
  record Detail(
      Summary summary,
      List<Condition> conditions,
      @Nullable PlanStatus plan,
      @Nullable List<WorkStatus.ShardStatus> shards,
      @Nullable List<WorkStatus.TableStatus> tables,
      WorkStatus.@Nullable CutoverStatus cutover,
      @Nullable BackupStatus backup,
      List<ProgressHistory.Sample> course,
      @Nullable String release) {}

  Reply answer(HttpServerRequest request) {
    // Guards against DNS rebinding: any other host name belongs to a site that resolves it to this
    // machine.
    if (request.authority() == null || !OWN_HOST.matcher(request.authority().host()).matches()) {
      return Reply.text(403, "Reach this page as localhost, through kubectl port-forward.");
    }
    String path = request.path().equals("/") ? "/index.html" : request.path();
    if (FILES.containsKey(path)) {
      return file(path);
    }
    if (!cache.isReady()) {
      return Reply.text(503, "The operator is waiting for the API server.");
    }
    if (path.equals("/api/work")) {
      return json(cache.works().stream().map(StatusPage::summary).toList());
    }
    return cache.works().stream()
        .filter(work -> path.equals("/api/work/" + path(work)))
        .findFirst()
        .map(work -> json(detail(work)))
        .orElse(Reply.NOT_FOUND);
  }

  private static Reply file(String path) {
    try (InputStream in = requireNonNull(StatusPage.class.getResourceAsStream("/page" + path))) {
      return new Reply(
          200, FILES.get(path) + "; charset=utf-8", new String(in.readAllBytes(), UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Reply json(Object value) {
    return new Reply(200, "application/json", Json.writeWithoutNulls(value));
  }

  private static String path(Work work) {
    return work.getMetadata().getNamespace() + "/" + ChangeSetSummary.name(work);
  }

  private static Summary summary(Work work) {
    WorkStatus status = work.getStatus();
    ObjectMeta metadata = work.getMetadata();
    return new Summary(
        path(work),
        work.getKind(),
        metadata.getNamespace(),
        metadata.getName(),
        metadata.getCreationTimestamp(),
        work.getSpec().keyspaces(),
        ChangeSetSummary.stateOf(work).name(),
        requireNonNullElse(status.phase(), Phase.Pending.name()),
        Condition.Type.Ready.in(status.conditions()).map(Condition::reason).orElse(""),
        status.message(),
        status.progress());
  }

  private Detail detail(Work work) {
    WorkStatus status = work.getStatus();
    return new Detail(
        summary(work),
        status.conditions(),
        status.plan(),
        status.shards(),
        status.tables(),
        status.cutover(),
        status.backup(),
        cache.history(work),
        SpecPatch.of(work).map(release -> release.command(work)).orElse(null));
  }
}
