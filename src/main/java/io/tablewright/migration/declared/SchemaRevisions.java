package io.tablewright.migration.declared;

import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.schema.diff.declaration.Declaration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * The revisions of one declared schema, as the ledgers record them. Each edit of the declaration is
 * a revision with a work id of its own, and so is a return to an earlier text. The change part of
 * that id is {@code schema:DIGEST:REVISION:ATTEMPT}.
 *
 * @param stem the id of the current declaration, without revision and attempt
 * @param rows the ledger rows of all revisions, from all shards
 */
public record SchemaRevisions(WorkId stem, List<LedgerReader.WorkSummary> rows) {
  private static final String PREFIX = "schema:";

  public static String stem(Declaration declaration) {
    return PREFIX + declaration.digest() + ":";
  }

  public static boolean isRevision(WorkId work) {
    return work.change().startsWith(PREFIX);
  }

  public static SchemaRevisions read(WorkId stem, List<Endpoint> shards) {
    List<LedgerReader.WorkSummary> rows = new ArrayList<>();
    for (Endpoint shard : shards) {
      try (LedgerReader ledger = LedgerReader.open(shard)) {
        ledger.withSameName(stem).stream().filter(row -> isRevision(row.work())).forEach(rows::add);
      }
    }
    return new SchemaRevisions(stem, rows);
  }

  /** The highest revision of the current declaration, if it has any. */
  public Optional<WorkId> last() {
    return rows.stream()
        .map(LedgerReader.WorkSummary::work)
        .filter(work -> work.change().startsWith(stem.change()) && !work.isRevert())
        .max(Comparator.comparingInt(work -> number(work, 2)));
  }

  /**
   * The revision to run now. That is the last one if it is unfinished or still in effect, and
   * otherwise a new one. {@code hasDrifted} is called only if {@code attempt} has been raised since
   * the last revision, and drift then starts a new revision.
   */
  public WorkId current(int attempt, Predicate<WorkId> hasDrifted) {
    Optional<WorkId> latest =
        rows.stream()
            .filter(row -> row.completed() && !row.work().isRevert())
            .max(Comparator.comparing(LedgerReader.WorkSummary::completedAt))
            .map(LedgerReader.WorkSummary::work);
    return last()
        .filter(
            work ->
                isUnfinished(work)
                    || (latest.equals(Optional.of(work))
                        && !(attempt > number(work, 3) && hasDrifted.test(work))))
        .orElseGet(
            () ->
                new WorkId(
                    stem.kind(),
                    stem.namespace(),
                    stem.name(),
                    stem.change()
                        + last().map(work -> number(work, 2) + 1).orElse(1)
                        + ":"
                        + attempt));
  }

  private boolean isUnfinished(WorkId work) {
    return rows.stream().anyMatch(row -> row.work().equals(work) && !row.completed());
  }

  private static int number(WorkId work, int field) {
    return Integer.parseInt(work.change().split(":", -1)[field]);
  }

  /** An unfinished revision other than {@code current} or its revert, which must be ended first. */
  public Optional<WorkId> leftover(WorkId current) {
    return rows.stream()
        .filter(row -> !row.completed())
        .map(LedgerReader.WorkSummary::work)
        .filter(work -> !work.equals(current) && !work.equals(current.revertId()))
        .findFirst();
  }
}
