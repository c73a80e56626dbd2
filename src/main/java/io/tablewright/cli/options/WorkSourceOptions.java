package io.tablewright.cli.options;

import io.tablewright.cli.store.ClusterWorkSource;
import io.tablewright.cli.store.LocalWorkSource;
import io.tablewright.cli.store.WorkSource;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that choose between a cluster's work and, with {@code --local}, this machine's. */
public final class WorkSourceOptions {
  @Mixin KubeOptions kube = new KubeOptions();

  @Option(
      names = "--local",
      description = "The work of tablewright run on this machine, in place of a cluster's.")
  boolean local;

  public WorkSource open() {
    return local
        ? new LocalWorkSource(kube.namespace)
        : new ClusterWorkSource(kube.client(), kube.namespace());
  }
}
