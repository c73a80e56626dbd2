package io.tablewright.cli.options;

import io.tablewright.cli.store.Board;
import io.tablewright.cli.store.ClusterBoard;
import io.tablewright.cli.store.LocalBoard;

import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that choose a {@link Board}. */
public final class Boards {
  @Mixin Kube kube = new Kube();

  @Option(
      names = "--local",
      description = "The work of tablewright run on this machine, in place of a cluster's.")
  boolean local;

  public Board open() {
    return local
        ? new LocalBoard(kube.namespace)
        : new ClusterBoard(kube.client(), kube.namespace());
  }
}
