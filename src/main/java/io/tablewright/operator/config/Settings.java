package io.tablewright.operator.config;

import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import io.smallrye.config.WithName;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The operator's settings, read from environment variables or system properties. */
@ConfigMapping(prefix = "tablewright")
public interface Settings {
  String DEFAULT_METRICS_ADDRESS = "127.0.0.1:9090";
  String DEFAULT_PAGE_PORT = "8080";

  /** How often status is refreshed while work runs or waits. */
  @WithDefault("2s")
  Duration pollInterval();

  /** How many pieces of work may copy or verify on one server at a time. */
  @WithDefault("4")
  int maxWorkPerServer();

  /** How long a cleanup that is blocked may hold up the deletion of its namespace. */
  @WithDefault("5m")
  Duration namespaceDeletionTimeout();

  /** The hosts that a move's hooks may call, as host, host:port or *.domain. */
  Optional<List<String>> hookHosts();

  /** The MySQL servers that Keyspaces may name, as host, host:port or *.domain. By default, any. */
  Optional<List<String>> mysqlHosts();

  /**
   * The folder under which each namespace keeps its backups. Without it, a storage cannot be a
   * path.
   */
  Optional<Path> backupRoot();

  /** The S3 servers that a storage may name, as host, host:port or *.domain. By default, none. */
  @WithName("s3-hosts")
  Optional<List<String>> s3Hosts();

  /** Where the pod's identity may be used, each as namespace=bucket/prefix. */
  @WithName("s3-identity-prefixes")
  Optional<List<String>> s3IdentityPrefixes();

  /** The namespaces to watch. By default, all. */
  Optional<Set<String>> namespaces();

  /** The host and port that serve the probes and the metrics. */
  @WithDefault(DEFAULT_METRICS_ADDRESS)
  String metricsAddress();

  /** The port of the status page, which is served on loopback only. */
  @WithDefault(DEFAULT_PAGE_PORT)
  int pagePort();

  @WithDefault("https://api.github.com")
  URI githubUrl();

  /**
   * The pod template of worker Jobs, as JSON in base64. If it is unset, the operator runs all work
   * in its own process.
   */
  Optional<String> workerTemplate();

  /**
   * Makes this process a worker. The value is the name of the worker's ConfigMap, a slash, and that
   * ConfigMap's UID.
   */
  Optional<String> workerMailbox();

  Election leaderElection();

  /** The Lease that lets one process act at a time. */
  interface Election {
    @WithDefault("true")
    boolean enabled();

    /** The Lease's namespace. By default, the pod's own, or that of the kubeconfig's context. */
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
