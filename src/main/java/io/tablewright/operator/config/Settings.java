package io.tablewright.operator.config;

import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** What can be set by environment variables or system properties. */
@ConfigMapping(prefix = "tablewright")
public interface Settings {
  /** How often status is refreshed while work runs or waits. */
  @WithDefault("2s")
  Duration pollInterval();

  /** How many pieces of work may copy or verify on one server at a time. */
  @WithDefault("4")
  int maxWorkPerServer();

  /** The hosts that a move's hooks may call, as host, host:port or *.domain. */
  Optional<List<String>> hookHosts();

  /** The MySQL servers that Keyspaces may name, in the same forms. Without it, any. */
  Optional<List<String>> mysqlHosts();

  /** Without it, all are watched. */
  Optional<Set<String>> namespaces();

  /** The probes and the metrics. */
  @WithDefault("127.0.0.1:9090")
  String metricsAddress();

  /** The status page, which is served on loopback alone. */
  @WithDefault("8080")
  int pagePort();

  @WithDefault("https://api.github.com")
  URI githubUrl();

  /**
   * The pod template, as JSON in base64, of the Jobs that run transfers. Without it, this process
   * does.
   */
  Optional<String> workerTemplate();

  /** Makes this process a worker: the name of its {@code Mailbox}, a slash, and that one's UID. */
  Optional<String> workerMailbox();

  Election leaderElection();

  /** The Lease that lets one process act at a time. */
  interface Election {
    @WithDefault("true")
    boolean enabled();

    /** Without it, the pod's own namespace, or that of the kubeconfig's context. */
    Optional<String> namespace();

    @WithDefault("tablewright")
    String name();

    @WithDefault("15s")
    Duration leaseDuration();

    @WithDefault("10s")
    Duration renewDeadline();

    @WithDefault("2s")
    Duration retryPeriod();
  }
}
