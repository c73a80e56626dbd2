package io.tablewright.operator;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.OperatorException;
import io.quarkus.kubernetes.client.KubernetesClientObjectMapperCustomizer;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.QuarkusApplication;
import io.quarkus.runtime.ShutdownEvent;
import io.quarkus.runtime.StartupEvent;
import io.quarkus.runtime.annotations.QuarkusMain;
import io.quarkus.vertx.http.HttpServer;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.operator.config.InstallationException;
import io.tablewright.operator.config.Settings;
import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.metrics.StepHistograms;
import io.tablewright.operator.reconcile.LeaderTerm;
import io.tablewright.operator.web.ListenAddresses;
import io.tablewright.operator.web.WorkCache;
import io.tablewright.operator.worker.Worker;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The entry point of the operator's process, and of a worker Job's. The operator stands by, leads
 * for as long as it holds the Lease, and then stands by again.
 *
 * <p>The process does not exit when it loses the Lease. An outage of the API server would otherwise
 * cause a crash loop, whose backoff would delay the recovery of a cutover by minutes.
 */
@QuarkusMain
@Singleton
public final class Main implements QuarkusApplication {
  private static final Logger LOG = LoggerFactory.getLogger(Main.class);
  private static final Duration LEASE_CHECK_INTERVAL = Duration.ofMillis(50);

  private final Cluster cluster;
  private final HttpServer http;
  private final WorkCache cache;
  private final Settings settings;
  private final StepHistograms histograms;
  private final CountDownLatch stopping = new CountDownLatch(1);
  private final Thread thread = new Thread(this::operate, "operator");

  Main(
      KubernetesClient client,
      Settings settings,
      HttpServer http,
      WorkCache cache,
      StepHistograms histograms) {
    cluster = new Cluster(client, settings);
    this.http = http;
    this.cache = cache;
    this.histograms = histograms;
    this.settings = settings;
  }

  /** Lets this version read resources whose CRD is newer than it is. */
  @Singleton
  static final class UnknownFields implements KubernetesClientObjectMapperCustomizer {
    @Override
    public void customize(ObjectMapper mapper) {
      mapper.disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);
    }
  }

  /** Runs before Quarkus opens its ports. */
  void checkSettings(@Observes StartupEvent event) {
    if (settings.pollInterval().toMillis() <= 0) {
      throw new IllegalArgumentException("tablewright.poll-interval must be 1ms or more");
    }
    if (settings.maxWorkPerServer() < 1) {
      throw new IllegalArgumentException("tablewright.max-work-per-server must be 1 or more");
    }
    if (settings.namespaceDeletionTimeout().isNegative()) {
      throw new IllegalArgumentException(
          "tablewright.namespace-deletion-timeout must not be negative");
    }
    if (settings.workerMailbox().isEmpty()) {
      ListenAddresses.requireUsable(settings);
    }
  }

  /** Runs once the ports are open, so that no work starts in a process that is about to fail. */
  @Override
  public int run(String... arguments) {
    thread.start();
    Quarkus.waitForExit();
    return 0;
  }

  void stop(@Observes ShutdownEvent event) throws InterruptedException {
    stopping.countDown();
    thread.join();
  }

  private void operate() {
    try {
      Optional<String> configMapAddress = settings.workerMailbox();
      if (configMapAddress.isPresent()) {
        runWorker(configMapAddress.get());
      } else {
        runOperator();
      }
    } catch (InstallationException e) {
      LOG.error(e.getMessage());
      Quarkus.asyncExit(1);
    } catch (InterruptedException | RuntimeException | Error e) {
      LOG.error("The operator cannot go on", e);
      Quarkus.asyncExit(1);
    }
  }

  private void runWorker(String configMapAddress) throws InterruptedException {
    try (Worker worker = new Worker(cluster, configMapAddress)) {
      while (worker.poll()) {
        if (!worker.awaitNextPoll(() -> stopping.getCount() == 0)) {
          return;
        }
      }
    }
    Quarkus.asyncExit(0);
  }

  private void runOperator() throws InterruptedException {
    LOG.info(
        "Metrics are on port {}, and the status page is at http://{}:{}/",
        http.getManagementPort(),
        ListenAddresses.PAGE_HOST,
        http.getPort());
    try (cache) {
      while (!prepare()) {
        if (!sleep(settings.pollInterval())) {
          return;
        }
      }
      do {
        serveOneTerm();
      } while (sleep(settings.pollInterval()));
    }
  }

  /** Checks the CRDs and fills the cache. Returns false if the API server cannot be reached. */
  private boolean prepare() {
    try {
      CrdCheck.requireCurrent(cluster.client());
      cache.start();
      return true;
    } catch (KubernetesClientException e) {
      LOG.warn("Waiting for the API server: {}", ApiErrors.rootMessage(e));
      return false;
    }
  }

  private void serveOneTerm() throws InterruptedException {
    try (LeaderElection election = LeaderElection.join(cluster)) {
      cache.trackLeadership(election);
      while (!election.isLeader()) {
        if (election.isOver() || !sleep(LEASE_CHECK_INTERVAL)) {
          return;
        }
      }
      try (LeaderTerm term = new LeaderTerm(cluster, election, histograms)) {
        term.start();
        LOG.info(
            "Leading, and watching {} of {}",
            settings.namespaces().map(names -> String.join(", ", names)).orElse("all namespaces"),
            cluster.client().getMasterUrl());
        while (election.isLeader()) {
          if (!sleep(LEASE_CHECK_INTERVAL)) {
            return;
          }
        }
        LOG.warn(
            "The Lease was not renewed in time. All work pauses until a process has it again.");
      } catch (OperatorException e) {
        LOG.error(
            "Cannot watch the resources. Check that the CRDs are applied, and that this account may"
                + " list and watch them. {}",
            ApiErrors.rootMessage(e));
      }
    }
  }

  /** Sleeps, and returns false as soon as the process is told to stop. */
  private boolean sleep(Duration pause) throws InterruptedException {
    return !stopping.await(pause.toMillis(), TimeUnit.MILLISECONDS);
  }
}
