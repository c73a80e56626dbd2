package io.tablewright.operator.web;

import io.smallrye.config.ConfigSourceContext;
import io.smallrye.config.ConfigSourceFactory;
import io.smallrye.config.ConfigValue;
import io.smallrye.config.PropertiesConfigSource;
import io.tablewright.operator.config.InstallationException;
import io.tablewright.operator.config.Settings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.microprofile.config.spi.ConfigSource;

/**
 * Turns the operator's settings into those of Quarkus's two HTTP servers. The management interface
 * has the probes and the metrics, and is open to the cluster. The main server has the status page,
 * which shows every namespace's SQL. So it listens on loopback only, where reaching it takes the
 * right to forward a port. A worker listens on neither.
 */
public final class ListenAddresses implements ConfigSourceFactory {
  public static final String PAGE_HOST = "127.0.0.1";
  private static final Pattern ADDRESS = Pattern.compile("\\[?(.+?)]?:(\\d{1,5})");

  /** Above system properties, so that no stray QUARKUS_HTTP_HOST can expose the page. */
  private static final int ORDINAL = 450;

  @Override
  public Iterable<ConfigSource> getConfigSources(ConfigSourceContext context) {
    Matcher metrics =
        ADDRESS.matcher(setting(context, "metrics-address", Settings.DEFAULT_METRICS_ADDRESS));
    // The log is not set up yet, so a malformed address is left for requireUsable to report.
    boolean listens = setting(context, "worker-mailbox", "").isEmpty() && metrics.matches();
    return List.of(
        new PropertiesConfigSource(
            Map.of(
                "quarkus.http.host-enabled",
                String.valueOf(listens),
                "quarkus.http.host",
                PAGE_HOST,
                "quarkus.http.port",
                setting(context, "page-port", Settings.DEFAULT_PAGE_PORT),
                "quarkus.management.host-enabled",
                String.valueOf(listens),
                "quarkus.management.host",
                listens ? metrics.group(1) : PAGE_HOST,
                "quarkus.management.port",
                listens ? metrics.group(2) : "0"),
            ListenAddresses.class.getSimpleName(),
            ORDINAL));
  }

  /** Reads a setting as text, since {@link Settings} cannot be built this early. */
  private static String setting(ConfigSourceContext context, String name, String fallback) {
    return Optional.ofNullable(context.getValue("tablewright." + name))
        .map(ConfigValue::getValue)
        .orElse(fallback);
  }

  /**
   * Tries both addresses before Quarkus does, whose error would name settings that have no effect.
   */
  public static void requireUsable(Settings settings) {
    Matcher metrics = ADDRESS.matcher(settings.metricsAddress());
    if (!metrics.matches()) {
      throw new InstallationException(
          "tablewright.metrics-address must be host:port, such as 0.0.0.0:9090.");
    }
    requireFree("metrics-address", metrics.group(1), Integer.parseInt(metrics.group(2)));
    requireFree("page-port", PAGE_HOST, settings.pagePort());
  }

  private static void requireFree(String setting, String host, int port) {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(host, port));
    } catch (IOException | IllegalArgumentException e) {
      throw new InstallationException(
          "Cannot listen on %s:%d: %s. Change tablewright.%s."
              .formatted(host, port, e.getMessage(), setting));
    }
  }
}
