package io.tablewright.binding.hook;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.api.RoutingSpec;
import io.tablewright.mysql.endpoint.AllowList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which URLs and signing keys a hook may have. No hook is called. */
class WebhooksTest {
  private static void check(String url, String key) {
    new Webhooks(
            new RoutingSpec.HookSpec("hooks", null, url, null, "1s"),
            new HookSender(
                new AllowList(List.of("App.test", " api.test:8443", "*.shop.test")),
                _secret -> key),
            Map.of())
        .check();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "http://app.test/a?b=c",
        "HTTPS://APP.test:1/",
        "https://api.test:8443",
        "http://a.b.shop.test/"
      })
  void aListedHostIsAccepted(String url) {
    assertThatCode(() -> check(url, "k".repeat(16))).doesNotThrowAnyException();
  }

  @ParameterizedTest
  @CsvSource({
    "https://api.test/secret, api.test:443",
    "http://app.test.other.test/secret, allow-list",
    "http://myshop.test/secret, allow-list",
    "http://app.test@other.test/secret, no user name",
    "app.test/secret, must start with",
    "ftp://app.test/secret, must start with",
    "http://app.test/a secret, cannot be read"
  })
  void anyOtherUrlIsRefusedWithoutShowingItsPath(String url, String complaint) {
    assertThatThrownBy(() -> check(url, "k".repeat(16)))
        .hasMessageContaining(complaint)
        .hasMessageNotContaining("secret");
  }

  @Test
  void aShortKeyIsRefused() {
    assertThatThrownBy(() -> check("http://app.test", "")).hasMessageContaining("shorter than 16");
  }
}
