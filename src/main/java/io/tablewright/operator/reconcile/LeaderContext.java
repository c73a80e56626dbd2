package io.tablewright.operator.reconcile;

import io.tablewright.operator.kube.Cluster;
import io.tablewright.operator.leader.LeaderElection;
import io.tablewright.operator.metrics.StepHistograms;
import io.tablewright.operator.schedule.ServerSlots;
import io.tablewright.operator.watch.ClusterCache;
import java.time.Duration;

/** What the reconcilers of one term share. */
record LeaderContext(
    Cluster cluster,
    LeaderElection election,
    ClusterCache cache,
    ServerSlots slots,
    StepHistograms histograms) {
  Duration pollInterval() {
    return cluster.settings().pollInterval();
  }
}
