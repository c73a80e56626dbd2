package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The hook calls of moves and migrations, as the application's HTTP server receives them. */
class HooksIT extends EndToEnd {
  private static final String KEY = "a key of enough bytes";
  private static final int NO_RESPONSE = 0;

  private record Call(String path, Headers headers, String body) {}

  private final List<Call> calls = new CopyOnWriteArrayList<>();
  private final Map<String, Integer> answers = new ConcurrentHashMap<>();
  private final TestDatabase shop = namespace.database();
  private final TestDatabase target = namespace.remoteDatabase();
  private int port;

  @BeforeEach
  void serve() throws IOException {
    HttpServer server = HttpServer.create(new InetSocketAddress(MySqlServer.HOST, 0), 0);
    server.createContext("/", this::answer);
    server.start();
    namespace.closeLater(() -> server.stop(0));
    port = server.getAddress().getPort();
    namespace.secret("hooks", "{signingKey: " + KEY + "}");
    namespace.keyspace("shop", shop);
    namespace.keyspace("shop-v2", target);
  }

  private void answer(HttpExchange exchange) throws IOException {
    String path = exchange.getRequestURI().getPath();
    calls.add(
        new Call(
            path,
            exchange.getRequestHeaders(),
            new String(exchange.getRequestBody().readAllBytes(), UTF_8)));
    int status = answers.getOrDefault(path, 204);
    if (status != NO_RESPONSE) {
      exchange.getResponseHeaders().add("Location", "/elsewhere");
      exchange.sendResponseHeaders(status, -1);
      exchange.close();
    }
  }

  private AppliedResource move(String host) {
    return namespace.apply(
        "ShardMove",
        "move",
        "{from: {keyspace: shop}, to: {keyspace: shop-v2}, routing: {hooks: {secretName: hooks, timeout: 1s, beforeFence: '%1$s/before', afterSwitch: '%1$s/switched', afterAbort: '%1$s/aborted'}}}"
            .formatted("http://" + host + ":" + port));
  }

  private List<String> keys(String path) {
    return calls.stream()
        .filter(call -> call.path().equals(path))
        .map(call -> call.headers().getFirst("Idempotency-Key"))
        .toList();
  }

  @Test
  void hooksCanRefuseAreSignedAndAreRetriedAfterARestart() throws GeneralSecurityException {
    Writer writer = namespace.writer(shop, 200);
    answers.putAll(Map.of("/before", 307, "/switched", NO_RESPONSE));
    AppliedResource move = move(MySqlServer.HOST);
    Eventually.holds(() -> assertThat(move.awaitEvent("CutoverDeferred")).contains("answered 307"));
    Eventually.holds(() -> assertThat(keys("/aborted")).isNotEmpty());
    assertThat(writer.errors()).isEmpty();

    answers.remove("/before");
    Eventually.holds(
        () ->
            assertThat(move.awaitReason("HookFailed"))
                .contains("after the switch did not answer within 1s"));
    killAndRestartOperator();
    int unanswered = keys("/switched").size();
    answers.remove("/switched");
    move.awaitReady();

    writer.assertMatches(target);
    assertThat(keys("/switched"))
        .hasSizeGreaterThan(unanswered)
        .containsOnly(keys("/switched").get(0));
    assertThat(keys("/before"))
        .doesNotHaveDuplicates()
        .allMatch(
            key ->
                keys("/aborted").contains(key.replace("BeforeFence", "AfterAbort"))
                    != keys("/switched").contains(key.replace("BeforeFence", "AfterSwitch")));
    assertThat(keys("/elsewhere")).isEmpty();
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec(KEY.getBytes(UTF_8), "HmacSHA256"));
    assertThat(calls)
        .allSatisfy(
            call -> {
              String signed =
                  String.join(
                      ".",
                      call.headers().getFirst("Idempotency-Key"),
                      call.headers().getFirst("Tablewright-Timestamp"),
                      call.body());
              assertThat(call.headers().getFirst("Tablewright-Signature"))
                  .isEqualTo("v1=" + HexFormat.of().formatHex(mac.doFinal(signed.getBytes(UTF_8))));
              assertThat(call.body()).contains("\"to\":\"shop-v2\"");
            });
  }

  @Test
  void aHostThatIsNotListedIsNeverCalled() {
    shop.execute("CREATE TABLE item (id INT PRIMARY KEY)");
    assertThat(move("localhost").awaitReason("RoutingRefused"))
        .contains("localhost:" + port, "hook-hosts");
    assertThat(calls).isEmpty();
    assertThat(shop.tables()).contains("item");
  }

  @Test
  void aMigrationCallsItsHooksAndReportsWhyItCannotStart() {
    HookReceiver receiver = namespace.closeLater(new HookReceiver());
    Writer writer = namespace.writer(shop, 200);
    receiver.answers.put("/switched", 503);
    AppliedResource migration =
        namespace.apply(
            "SchemaMigration",
            "widen",
            "{keyspace: late, sql: %s, hooks: {secretName: hooks, beforeFence: '%2$s/before', afterSwitch: '%2$s/switched'}, statusHook: {secretName: hooks, url: '%2$s/status'}}"
                .formatted(TestNamespace.WIDEN, receiver.url("")));
    migration.awaitReason("KeyspaceNotFound");
    namespace.keyspace("late", shop);

    assertThat(migration.awaitReason("HookFailed")).contains("after the switch answered 503");
    receiver.answers.remove("/switched");
    migration.awaitReady();

    assertThat(receiver.attempts("/before")).containsAll(receiver.attempts("/switched"));
    Eventually.holds(
        () ->
            assertThat(receiver.states())
                .containsSubsequence(
                    "Pending KeyspaceNotFound", "Copying", "CuttingOver", "CuttingOver HookFailed")
                .endsWith("Completed"));
    writer.assertMatches(shop);
  }

  @Test
  @Tag("slow")
  void aHostThatIsNotListedStallsACutoverHookButNotAStatusHook() {
    namespace.writer(shop, 200);
    String url = "http://localhost:" + port;
    AppliedResource migration =
        namespace.migration(
            "widen",
            TestNamespace.WIDEN,
            "hooks: {secretName: hooks, beforeFence: '%1$s'}, statusHook: {secretName: hooks, url: '%1$s'}"
                .formatted(url));
    assertThat(migration.awaitReason("HookFailed")).contains("hook-hosts");
    assertThat(migration.awaitEvent("StatusHookFailed")).contains("hook-hosts");

    migration.patch("spec: {hooks: null}");

    migration.awaitReady();
    assertThat(calls).isEmpty();
  }
}
