package io.tablewright.script.job;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.LogContext;
import io.tablewright.migration.Strategy;
import io.tablewright.script.history.HistoryReader;
import io.tablewright.script.history.ScriptSource;
import io.tablewright.script.history.ShardHistory;
import io.tablewright.script.plan.ScriptPlanner;
import io.tablewright.script.plan.UnsafeStatements;
import io.tablewright.script.record.PartId;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.run.ScriptExecution;
import io.tablewright.script.run.ScriptShard;
import io.tablewright.script.run.SentStatements;
import io.tablewright.script.statement.ScriptPart;
import io.tablewright.script.statement.StatementKind;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Batches;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.StatementRun;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Runs the due scripts in order. Each step is taken by the shards that are furthest behind, so the
 * shards normally go together, and one that has joined later catches up first. For each script:
 *
 * <ol>
 *   <li>Plan it, and check the approval. This is repeated only if its file has been edited, or a
 *       data statement has become too large for one transaction.
 *   <li>Before its first effect, store its record, and mark it as started in the other tool's
 *       table.
 *   <li>Run its parts. Table changes end the turn, because a migration runs them.
 *   <li>Record it as applied, in one transaction with the other tool's table.
 * </ol>
 *
 * <p>While a new database is being built, no application can depend on it yet and its tables are
 * small. Table changes then run as written, except in the newest version, which stays revertible.
 */
final class DueScripts {
  /** A dump has a part for each table, and a migration for each would take minutes. */
  private static final int MAX_MIGRATIONS_ON_NEW_DATABASE = 10;

  private static final Duration HISTORY_INTERVAL = Duration.ofSeconds(2);

  private final ScriptJob job;
  private final List<ScriptShard> shards;
  private final Supplier<Controls> controls;
  private final StatementRun.Host host;
  private final List<ShardQueue> queues = new ArrayList<>();
  private JobResult history = JobResult.NONE;
  private Instant historyReadAt = Instant.MIN;

  DueScripts(
      ScriptJob job,
      List<ScriptShard> shards,
      Supplier<Controls> controls,
      StatementRun.Host host) {
    this.job = job;
    this.shards = shards;
    this.controls = controls;
    this.host = host;
  }

  ScriptSteps.Outcome run() {
    int attempt = controls.get().lifecycle().attempt();
    try {
      shards.forEach(shard -> queues.add(new ShardQueue(shard, attempt)));
      for (ShardQueue queue : queues) {
        if (!queue.backlog().adopted().isEmpty()) {
          queue.backlog().warnings().forEach(host::warn);
          queue.store(queue.backlog().adopted());
        }
        if (queue.size() > 0) {
          queue.requireSameBeginning();
          new SentStatements(queue.shard()).settle(queue.record(), queue.script(), attempt);
        }
      }
      for (List<ShardQueue> behind = furthestBehind();
          !behind.isEmpty();
          behind = furthestBehind()) {
        Optional<ScriptSteps.Outcome> end =
            host.isStopped() ? Optional.of(ScriptSteps.Outcome.STOPPED) : step(behind);
        if (end.isPresent()) {
          return end.get();
        }
      }
      return ScriptSteps.Outcome.FINISHED;
    } finally {
      queues.forEach(ShardQueue::close);
    }
  }

  private List<ShardQueue> furthestBehind() {
    Comparator<ShardQueue> progress =
        Comparator.comparingInt((ShardQueue queue) -> queue.first().order())
            .thenComparingInt(queue -> queue.record().done);
    List<ShardQueue> unfinished =
        queues.stream().filter(queue -> queue.size() > 0).sorted(progress).toList();
    return unfinished.stream()
        .filter(queue -> progress.compare(queue, unfinished.get(0)) == 0)
        .toList();
  }

  /** Takes one step on these shards, and returns the outcome if that ends the turn. */
  private Optional<ScriptSteps.Outcome> step(List<ShardQueue> group) {
    ShardQueue first = group.get(0);
    if (group.stream().anyMatch(queue -> !queue.isExecuting())) {
      show(first, false);
      admit(group, false, Set.of());
    }
    Map<ShardQueue, ScriptPart> parts = new LinkedHashMap<>();
    group.forEach(queue -> execution(queue).nextPart().ifPresent(part -> parts.put(queue, part)));
    boolean needsMigration =
        parts.entrySet().stream()
            .anyMatch(
                next ->
                    next.getValue().kind() == StatementKind.TABLE_CHANGE
                        && !execution(next.getKey()).mayRunAsWritten(next.getValue()));
    if (!parts.isEmpty() && !needsMigration && host.isPostponed()) {
      show(first, true);
      return Optional.of(ScriptSteps.Outcome.POSTPONED);
    }
    Map<Integer, Integer> copied = first.record().copied;
    if (needsMigration) {
      admit(group, true, Set.of());
    }
    for (ShardQueue queue : group) {
      if (queue.record().startedAt == 0) {
        queue.record().startedAt = System.currentTimeMillis();
        queue.store(List.of(queue.record()));
      }
    }
    planAgainIfOutgrown(group, parts);
    if (!first.record().copied.equals(copied)) {
      // The new plan has other parts.
      return Optional.empty();
    }
    if (needsMigration) {
      parts.values().removeIf(part -> part.kind() != StatementKind.TABLE_CHANGE);
      PartId id =
          parts.keySet().stream()
              .map(queue -> queue.record().open)
              .filter(Objects::nonNull)
              .map(ScriptRecord.OpenPart::id)
              .findFirst()
              .orElse(PartId.random(job.owner()));
      parts.forEach((queue, part) -> execution(queue).open(part, id, parts.size()));
      show(first, true);
      return Optional.of(ScriptSteps.Outcome.HANDED_OVER);
    }
    for (ShardQueue queue : group) {
      LogContext.run(
          queue.shard().database().toString(),
          "",
          () -> {
            if (parts.containsKey(queue)) {
              run(queue, requireNonNull(parts.get(queue)));
            } else {
              queue.finishFirst(controls.get().retention().retain());
            }
          });
    }
    return Optional.empty();
  }

  /** Batches need allowUnsafe, and an approval of their own. */
  private void planAgainIfOutgrown(List<ShardQueue> group, Map<ShardQueue, ScriptPart> parts) {
    Set<Integer> outgrown = new HashSet<>();
    parts.forEach(
        (queue, part) -> {
          if (execution(queue).needsNewPlan(part)) {
            outgrown.add(part.from());
          }
        });
    if (!outgrown.isEmpty()) {
      group.forEach(queue -> execution(queue).storeSession());
      admit(group, true, outgrown);
    }
  }

  private void run(ShardQueue queue, ScriptPart part) {
    Optional<Batches> batches = execution(queue).batches(part);
    if (batches.isEmpty()) {
      execution(queue).run(part);
      return;
    }
    host.runBatches(batches.get());
    if (batches.get().isDone()) {
      show(queue, false);
    }
  }

  private ScriptExecution execution(ShardQueue queue) {
    return queue.execution(job.strategy(), controls);
  }

  /**
   * Step 1. A version that runs as written is planned only if the plan could stop it. {@code
   * outgrown} has the positions of statements that have proved too large for the accepted plan.
   */
  private void admit(List<ShardQueue> group, boolean needsPlan, Set<Integer> outgrown) {
    ShardQueue first = group.get(0);
    ScriptRecord record = first.record();
    ShardHistory shardHistory = first.shard().history();
    Controls now = controls.get();
    boolean approvalRequired = now.approval().planHash() != null;
    boolean isAccepted = outgrown.isEmpty() && record.digest.equals(first.first().file().digest());
    if (isAccepted
        && (!record.planHash.isEmpty()
            || (record.newDatabase && !(needsPlan || approvalRequired)))) {
      group.forEach(
          queue -> accept(queue, record.planHash, record.asWritten, record.batched, record.copied));
      return;
    }
    long migrations =
        first.script().partsFrom(0).stream()
            .filter(part -> part.kind() == StatementKind.TABLE_CHANGE)
            .count();
    boolean asWritten =
        job.strategy() != Strategy.Copy
            && (!first.first().newest() || migrations > MAX_MIGRATIONS_ON_NEW_DATABASE);
    boolean mayNeedConsent =
        !shardHistory.approvalOf(record, now.approval(), "").allowUnsafe()
            && UnsafeStatements.mayBeUnsafe(first.script(), record.done);
    if (record.newDatabase && asWritten && !needsPlan && !approvalRequired && !mayNeedConsent) {
      group.forEach(queue -> accept(queue, "", true, List.of(), Map.of()));
      return;
    }
    ScriptPlanner.Result result;
    try (ScriptPlanner planner =
        new ScriptPlanner(
            first.shard(),
            shards,
            List.of(first.script()),
            job.strategy(),
            now.retention().retain())) {
      result = planner.plan(first.first().file(), first.script(), record, outgrown);
    }
    show(first, true);
    host.showPlan(result.plan());
    ScriptApproval.require(shardHistory, record, result.plan(), now);
    group.forEach(
        queue ->
            accept(
                queue,
                result.plan().hash(),
                asWritten || result.needsPlainStatements(),
                result.batched(),
                result.copied()));
  }

  private static void accept(
      ShardQueue queue,
      String planHash,
      boolean asWritten,
      List<Integer> batched,
      Map<Integer, Integer> copied) {
    ScriptRecord record = queue.record();
    record.digest = queue.first().file().digest();
    record.file = queue.first().file().path();
    record.planHash = planHash;
    record.batched = batched;
    record.copied = copied;
    record.asWritten = asWritten && record.newDatabase;
  }

  /**
   * Shows which script is running. Reading the history for each of many small versions would be
   * slow.
   */
  private void show(ShardQueue queue, boolean withFreshHistory) {
    if (job.source() instanceof ScriptSource.Versions
        && (withFreshHistory || historyReadAt.plus(HISTORY_INTERVAL).isBefore(Instant.now()))) {
      ScriptShard shard = queue.shard();
      history =
          JobResult.of(
              HistoryReader.of(
                  shard.history().records().read(shard.session()),
                  queue.size(),
                  queue.record().version,
                  controls.get().retention().retain()));
      historyReadAt = Instant.now();
    }
    host.showProgress("Running %s.".formatted(queue.record().subject()), history);
  }
}
