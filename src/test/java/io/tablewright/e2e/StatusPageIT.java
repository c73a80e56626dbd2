package io.tablewright.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.io.File;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/**
 * The status page in Chromium, served by a replica that does not lead. It leaves screenshots in
 * {@code target/e2e}.
 */
class StatusPageIT extends EndToEnd {
  private static final String MARKUP = "<img src=x onerror=alert(1)>";

  private ChromeDriver browser;

  private static File onPath(String program) {
    return Stream.of(System.getenv("PATH").split(":"))
        .map(folder -> new File(folder, program))
        .filter(File::canExecute)
        .findFirst()
        .orElseThrow();
  }

  private void open(Path profile, String url) {
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder().usingDriverExecutable(onPath("chromedriver")).build(),
            new ChromeOptions()
                .setBinary(onPath("chromium"))
                .addArguments(
                    "--headless",
                    "--no-sandbox",
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    "--no-proxy-server",
                    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                    "--hide-scrollbars",
                    "--user-data-dir=" + profile));
    browser.get(url);
  }

  private void awaitText(String... texts) {
    Eventually.holds(
        () ->
            assertThat((String) browser.executeScript("return document.body.innerText"))
                .contains(texts));
  }

  private void follow(String name) {
    browser.executeScript("document.querySelector(`a[href$='/${arguments[0]}']`).click()", name);
  }

  /** Saves a screenshot at this size and colour scheme, and returns the background colour. */
  private Object screenshot(String name, int width, int height, String scheme) throws IOException {
    browser.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
    browser.executeCdpCommand(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
    assertThat((Long) browser.executeScript("return document.documentElement.scrollWidth"))
        .isLessThanOrEqualTo(width);
    Files.write(
        OperatorProcess.LOGS.resolve(name + ".png"), browser.getScreenshotAs(OutputType.BYTES));
    return browser.executeScript("return getComputedStyle(document.body).backgroundColor");
  }

  @Test
  @Tag("slow")
  void showsABackupAndItsRestore(@TempDir Path profile) throws IOException {
    OperatorProcess standby = namespace.closeLater(OperatorProcess.standby(List.of()));
    TestDatabase shop = namespace.database().withProgramGrants();
    namespace.writer(shop, 1_000);
    namespace.keyspace("shop", shop);
    namespace.keyspace("copy", namespace.database().withProgramGrants());
    AppliedResource backup =
        namespace
            .apply(
                "Backup", "hourly", "{keyspace: shop, storage: {path: .}, follow: {interval: 1h}}")
            .awaitReady();
    namespace
        .apply("Restore", "whole", "{from: {backup: hourly}, to: {keyspace: copy}}")
        .awaitReady();
    open(profile, standby.pageUrl());
    try {
      awaitText("hourly", "Backup", "whole", "Restore");
      screenshot("page-backups", 1100, 420, "light");
      follow("hourly");
      awaitText(backup.text("/status/backup/newest").substring(0, 19).replace('T', ' ') + " UTC");
      assertThat(backup.text("/status/progress/lag")).isEqualTo("0s");
      screenshot("page-backup", 1100, 900, "light");
    } finally {
      browser.quit();
    }
  }

  @Test
  void showsWorkAsItGoesOn(@TempDir Path profile) throws IOException {
    OperatorProcess standby = namespace.closeLater(OperatorProcess.standby(List.of()));
    ShardLayout shards = ShardLayout.of(namespace, "xxhash", "-80", "80-");
    Writer writer =
        namespace.closeLater(Writer.on(shards::owner, "orders").createTable().seed(20_000).start());
    shards.applyAs(namespace, "shop");
    namespace
        .migration("markup", "ALTER TABLE `%s` ADD a INT".formatted(MARKUP))
        .awaitPhase("Failed");
    AppliedResource work =
        namespace.migration(
            "widen-order-id",
            TestNamespace.WIDEN,
            TestNamespace.HOLD,
            "throttle: {maxRowsPerSecond: 50}");
    open(profile, standby.pageUrl());
    try {
      awaitText("widen-order-id", "Copying", MARKUP);
      assertThat(browser.executeScript("return document.querySelectorAll('main img').length"))
          .isEqualTo(0L);
      assertThat(screenshot("page-list-light", 1100, 420, "light"))
          .isNotEqualTo(screenshot("page-list-narrow", 360, 640, "dark"));

      follow("widen-order-id");
      awaitText(
          "50 rows a second",
          "orders Copying",
          "s0 Copying",
          "s1 Copying",
          "Throughput",
          "Lag",
          "MODIFY id BIGINT");
      work.edit("{throttle: {maxRowsPerSecond: 4000}}");
      Eventually.holds(
          () -> assertThat(work.number("/status/tables/0/percent")).isBetween(40L, 100L));
      screenshot("page-work-light", 1100, 940, "light");
      screenshot("page-work-dark", 1100, 940, "dark");
      screenshot("page-work-narrow", 360, 1500, "light");

      work.edit("{throttle: {maxRowsPerSecond: 0}}");
      awaitText("Set cutover.hold to false", "orders Verified");
      ApiServer.shared()
          .tool(
              "sh",
              "-c",
              (String) browser.executeScript("return document.querySelector('pre').textContent"))
          .succeeds();
      awaitText("The cutover is complete.");
      assertThat(
              (List<?>)
                  browser.executeScript(
                      "return performance.getEntriesByType('resource').map(each => each.name)"))
          .isNotEmpty()
          .allMatch(url -> url.toString().startsWith(standby.pageUrl()));

      standby.close();
      awaitText("The operator does not answer");
    } finally {
      browser.quit();
    }
    shards.assertHolds(writer);
  }

  @Test
  void isReadOnlyAndOnlyForLocalhost() throws IOException {
    URI page = URI.create(operator.pageUrl());
    assertThat(Http.send("POST", page + "api/work").statusCode()).isEqualTo(405);
    assertThat(Http.send("GET", page + "%2e%2e/application.properties").statusCode())
        .isEqualTo(404);
    assertThat(Http.send("GET", "http://" + operator.metricsAddress() + "/api/work").statusCode())
        .isEqualTo(404);
    assertThat(Http.send("GET", page.toString()).headers().firstValue("Content-Security-Policy"))
        .get()
        .asString()
        .contains("default-src 'self'");
    try (Socket socket = new Socket(page.getHost(), page.getPort())) {
      socket
          .getOutputStream()
          .write("GET /api/work HTTP/1.0\r\nHost: localhost.example\r\n\r\n".getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8)).contains(" 403 ");
    }
  }
}
