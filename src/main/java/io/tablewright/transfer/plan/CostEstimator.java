package io.tablewright.transfer.plan;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.ConnectionShares;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.replica.ReplicaChecks;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * Estimates a transfer from a {@link TimedSample} of its largest table, which stands for the others
 * in proportion to their sizes. A temporary table has no redo log and fits in memory, so the real
 * work takes a multiple of the sample's time. The factors come from {@code dev/bench}, which
 * reports their errors.
 */
public final class CostEstimator {
  private static final double COPY_FACTOR = 4.3;
  private static final double KEPT_INDEX_FACTOR = 1.7;
  private static final double INDEX_BUILD_FACTOR = 1.2;

  /** A join looks up each row, which costs about as much as an insert, and compares its values. */
  private static final double JOIN_LOOKUP_FACTOR = 0.9;

  private static final double JOIN_VALUES_FACTOR = 0.45;

  /** For planning, creating the tables and the cutover. */
  private static final double FIXED_SECONDS = 1;

  private static final double SECONDS_PER_TABLE = 0.1;

  /** How the rows are copied and verified. */
  public enum Method {
    /** Within one server, and verified by a join. */
    SAME_VALUES,
    /** Within one server, and converted a second time for the verification. */
    CONVERTED_VALUES,
    /** Through this process, with both sides hashed. */
    OTHER_SERVER
  }

  /** One table to copy. {@code target} is the definition that its rows get. */
  public record CopiedTable(OwnedDatabase source, Table table, Table target, Method method) {}

  private CostEstimator() {}

  /** Returns the plan with an estimate, unless it copies no table. */
  public static Plan addTo(
      Plan plan,
      List<CopiedTable> tables,
      List<OwnedDatabase> sources,
      List<OwnedDatabase> targets,
      Controls controls) {
    return tables.stream()
        .max(Comparator.comparingLong(copied -> copied.table().size().bytes()))
        .map(largest -> plan.withEstimate(estimate(plan, largest, sources, targets, controls)))
        .orElse(plan);
  }

  private static Estimate estimate(
      Plan plan,
      CopiedTable largest,
      List<OwnedDatabase> sources,
      List<OwnedDatabase> targets,
      Controls controls) {
    Table.Size size = largest.table().size();
    List<Index> indexes =
        largest.target().indexes().stream()
            .filter(index -> !index.name().equals("PRIMARY"))
            .toList();
    int threads =
        controls.copy().pace() == Pace.Gentle
            ? 1
            : ConnectionShares.limit(controls, sources).copy().threads();
    TimedSample sample = TimedSample.of(largest.source(), largest.table(), indexes, threads);
    List<Index> deferred =
        controls
                .copy()
                .deferIndexes()
                .appliesTo(size.rows(), () -> ReplicaChecks.areAttached(targets.get(0)))
            ? indexes.stream().filter(index -> index.plain() && !index.unique()).toList()
            : List.of();
    double deferredShare = (double) deferred.size() / Math.max(1, indexes.size());
    double copy =
        COPY_FACTOR * sample.insertSeconds()
            + KEPT_INDEX_FACTOR * sample.indexSeconds() * (1 - deferredShare);
    double verification =
        switch (largest.method()) {
          case SAME_VALUES ->
              JOIN_LOOKUP_FACTOR * sample.insertSeconds()
                  + JOIN_VALUES_FACTOR * sample.hashSeconds();
          case CONVERTED_VALUES -> sample.insertSeconds() + 2 * sample.hashSeconds();
          case OTHER_SERVER -> 2 * sample.hashSeconds();
        };
    if (largest.method() == Method.OTHER_SERVER) {
      // Reading a row, with the types in its JSON, costs about as much as verifying it.
      copy += verification;
    }
    double rows = (double) size.rows() * plan.estimatedBytes() / Math.max(1, size.bytes());
    double rowsPerServer = rows / Math.min(servers(sources), servers(targets));
    long rowsPerSecond = controls.limits().maxRowsPerSecond();
    double throttled = rowsPerSecond == 0 ? 0 : (double) plan.estimatedRows() / rowsPerSecond;
    return new Estimate(
        millis(
            FIXED_SECONDS
                + SECONDS_PER_TABLE * plan.tables()
                + Math.max(throttled, copy * rowsPerServer)),
        millis(INDEX_BUILD_FACTOR * sample.indexSeconds() * deferredShare * rowsPerServer),
        millis(Math.max(throttled, verification * rowsPerServer)),
        // The sort holds each entry twice while it merges.
        2 * size.rows() * deferred.stream().mapToLong(index -> entryBytes(index, largest)).sum(),
        (long) (rows * size.rowBytes()));
  }

  /** An index's entry also holds the row's key. A string is taken at its full length. */
  private static long entryBytes(Index index, CopiedTable copied) {
    return Math.min(
        copied.table().size().rowBytes(),
        Stream.concat(
                index.parts().stream(), copied.target().key().orElse(Index.NONE).parts().stream())
            .mapToLong(
                part ->
                    part.prefix() > 0
                        ? part.prefix()
                        : part.column().family().isString() ? part.column().type().length() : 8)
            .sum());
  }

  private static long servers(List<OwnedDatabase> databases) {
    return databases.stream().map(database -> database.server().uuid()).distinct().count();
  }

  /** Whole seconds, since the estimate is no finer. */
  private static long millis(double seconds) {
    return 1_000 * Math.round(seconds);
  }
}
