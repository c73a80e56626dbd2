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
import org.junit.jupiter.api.Test;

/** The hook calls around a move's cutover, as the application's HTTP server receives them. */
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
}
