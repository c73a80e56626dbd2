package io.tablewright.cli.options;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.vertx.VertxHttpClientFactory;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.manifest.SpellingSuggester;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose a cluster and a namespace, as kubectl's do. */
public final class KubeOptions {
  @Option(
      names = {"-n", "--namespace"},
      paramLabel = "NAME",
      description = "The namespace. By default, the context's.")
  public @Nullable String namespace;

  @Option(names = "--context", paramLabel = "NAME", description = "The context of the kubeconfig.")
  @Nullable String context;

  @Option(
      names = "--kubeconfig",
      paramLabel = "FILE",
      description = "In place of KUBECONFIG and ~/.kube/config.")
  @Nullable Path kubeconfig;

  private @Nullable KubernetesClient client;

  /**
   * The client, which is created on first use because that takes a second. It is never closed, and
   * ends with the process.
   */
  public KubernetesClient client() {
    if (client == null) {
      client =
          new KubernetesClientBuilder()
              .withConfig(config())
              .withHttpClientFactory(new VertxHttpClientFactory())
              .build();
    }
    return client;
  }

  private Config config() {
    Config config;
    try {
      config =
          kubeconfig == null
              ? Config.autoConfigure(context)
              : Config.fromKubeconfig(context, kubeconfig.toRealPath().toFile());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (RuntimeException e) {
      throw CommandException.usageError(
          "The kubeconfig cannot be read. Check it with kubectl config view.");
    }
    if (context != null
        && config.getContexts().stream().noneMatch(known -> known.getName().equals(context))) {
      throw CommandException.usageError(
          "The kubeconfig has no context %s.%s"
              .formatted(
                  context,
                  SpellingSuggester.hint(
                      context,
                      config.getContexts().stream().map(known -> known.getName()).toList())));
    }
    if (config.getCurrentContext() == null && System.getenv("KUBERNETES_SERVICE_HOST") == null) {
      throw new CommandException(
          ExitCode.UNAVAILABLE,
          "No cluster is set up. Give --kubeconfig or --context, or --local for work that"
              + " tablewright run does.");
    }
    config.setRequestRetryBackoffLimit(2);
    return config;
  }

  public String namespace() {
    return namespace != null ? namespace : requireNonNullElse(client().getNamespace(), "default");
  }
}
