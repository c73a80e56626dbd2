package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.tablewright.common.Json;
import io.tablewright.testing.MySqlServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.security.GeneralSecurityException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * An application's HTTP server on loopback, which records the hook calls that are signed correctly.
 */
final class HookReceiver implements AutoCloseable {
  static final String KEY = "a key of enough bytes";
  static final int NO_RESPONSE = 0;

  record Call(String path, String key, JsonNode body) {}

  /** The status code by path. The default is 204. */
  final Map<String, Integer> answers = new ConcurrentHashMap<>();

  volatile Consumer<Call> onCall = _call -> {};

  private final List<Call> calls = new CopyOnWriteArrayList<>();
  private final HttpServer server;

  HookReceiver() {
    try {
      server = HttpServer.create(new InetSocketAddress(MySqlServer.HOST, 0), 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    server.createContext("/", this::answer);
    server.start();
  }

  String url(String path) {
    return "http://%s:%d%s".formatted(MySqlServer.HOST, server.getAddress().getPort(), path);
  }

  List<Call> calls(String path) {
    return calls.stream().filter(call -> call.path().equals(path)).toList();
  }

  List<String> attempts(String path) {
    return calls(path).stream().map(call -> call.body().path("attempt").asText()).toList();
  }

  /** What the status hook at /status was told, as the phase and any reason. */
  List<String> states() {
    return calls("/status").stream()
        .map(
            call ->
                (call.body().path("phase").asText() + " " + call.body().path("reason").asText())
                    .strip())
        .toList();
  }

  private void answer(HttpExchange exchange) throws IOException {
    Headers headers = exchange.getRequestHeaders();
    String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    Call call =
        new Call(
            exchange.getRequestURI().getPath(),
            headers.getFirst("Idempotency-Key"),
            Json.read(body, JsonNode.class));
    int status = 401;
    if (headers
        .getFirst("Tablewright-Signature")
        .equals(
            signature(
                String.join(".", call.key(), headers.getFirst("Tablewright-Timestamp"), body)))) {
      status = answers.getOrDefault(call.path(), 204);
      onCall.accept(call);
      calls.add(call);
    }
    if (status != NO_RESPONSE) {
      exchange.sendResponseHeaders(status, -1);
      exchange.close();
    }
  }

  private static String signature(String text) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(KEY.getBytes(UTF_8), "HmacSHA256"));
      return "v1=" + HexFormat.of().formatHex(mac.doFinal(text.getBytes(UTF_8)));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
