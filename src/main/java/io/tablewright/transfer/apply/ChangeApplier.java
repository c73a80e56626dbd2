package io.tablewright.transfer.apply;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.copy.IndexBuilder;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.stream.BinlogStreams;
import io.tablewright.transfer.stream.ChangeBacklog;
import io.tablewright.transfer.sync.Syncer;
import io.tablewright.transfer.throttle.Throttle;
import io.tablewright.transfer.verify.Verifier;
import io.tablewright.transfer.watch.PendingChange;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiConsumer;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/** Applies the streams' changes to the targets, in rounds: seal, marker, sync, verify, settle. */
public final class ChangeApplier {
  private static final Duration HEARTBEAT = Duration.ofSeconds(1);
  private static final Duration LINGER = Duration.ofMillis(100);

  private final PreparedTransfer prepared;
  private final BinlogStreams streams;
  private final CopyAndVerifyScans passes;
  private final Syncer syncer;
  private final Verifier verifier;
  private final IndexBuilder indexes;
  private final TargetWriteMonitor intrusions;
  private final TaskScope scope;
  private final IntSupplier threads;
  private final ReentrantLock rounds = new ReentrantLock(true);
  private boolean retired;
  private final AtomicLong keysApplied = new AtomicLong();

  /** How long a catch-up took, and how many changed keys were synced meanwhile. */
  public record CatchUp(Duration duration, long keys) {}

  /** The cutover cannot go on, for the reason given. */
  public static final class NotQuiet extends RuntimeException {
    private static final long serialVersionUID = 1;

    NotQuiet(String reason) {
      super(reason, null, false, false);
    }
  }

  public ChangeApplier(
      PreparedTransfer prepared,
      BinlogStreams streams,
      CopyAndVerifyScans passes,
      Syncer syncer,
      Verifier verifier,
      IndexBuilder indexes,
      TargetWriteMonitor intrusions,
      TaskScope scope,
      IntSupplier threads) {
    this.prepared = prepared;
    this.streams = streams;
    this.passes = passes;
    this.syncer = syncer;
    this.verifier = verifier;
    this.indexes = indexes;
    this.intrusions = intrusions;
    this.scope = scope;
    this.threads = threads;
  }

  /**
   * Runs rounds until the work is cut over. While it is throttled, only a full backlog gets one.
   */
  public void follow(Throttle throttle) {
    boolean going = true;
    while (going) {
      // Until a cutover is near, larger rounds cost less.
      streams
          .changes()
          .awaitChanges(
              HEARTBEAT, passes.isVerified() && indexes.remaining() == 0 ? LINGER : HEARTBEAT);
      boolean due = streams.changes().isFull() || throttle.awaitClear(HEARTBEAT);
      going = exclusively(() -> !retired && (due ? round() : heartbeat()));
    }
  }

  private boolean heartbeat() {
    streams.mark();
    return true;
  }

  /** Runs the body while no round but its own does. */
  public <T> T exclusively(Supplier<T> body) {
    return Waits.holding(rounds, body);
  }

  /** Ends the rounds, since the source's tables may be gone. The caller is running exclusively. */
  public void retire() {
    retired = true;
  }

  /** Applies everything that was committed before this call. */
  public CatchUp catchUp() {
    long keysBefore = keysApplied.get();
    long start = System.nanoTime();
    List<Long> markers = streams.mark();
    boolean seen = false;
    while (!seen) {
      seen = streams.changes().awaitMarkers(markers, HEARTBEAT) && intrusions.catchUp(HEARTBEAT);
      exclusively(this::round);
    }
    return new CatchUp(Duration.ofNanos(System.nanoTime() - start), keysApplied.get() - keysBefore);
  }

  private boolean round() {
    ChangeBacklog.Batch batch = streams.changes().seal();
    // A transaction is in the log before it can be seen, and after the marker it can be.
    streams.mark();
    heed(batch.owed());
    boolean verifying = passes.hasBegunVerifying();
    awaitWriters(batch);
    BiConsumer<Integer, Collection<Key>> apply = (table, keys) -> apply(table, keys, verifying);
    Map<Integer, List<Key>> overwritten = locateShadowWrites(batch);
    batch.keys().forEach(apply);
    try (TransferSessions sessions = TransferSessions.pooled()) {
      trace(batch, sessions, apply);
      intrusions.processChanges(sessions, this::heed, this::verify);
    }
    overwritten.forEach((table, keys) -> repairShadowWrites(table, keys, verifying));
    streams.changes().settle(batch);
    return true;
  }

  /**
   * Returns the source's keys of the shadow rows that others have written. Rows that came from no
   * source row are deleted first, because their unique values could refuse a sync.
   */
  private Map<Integer, List<Key>> locateShadowWrites(ChangeBacklog.Batch batch) {
    Map<Integer, List<Key>> keys = new TreeMap<>();
    batch
        .shadowWrites()
        .forEach(
            (index, shadowKeys) -> {
              TableTransfer table = prepared.tables().get(index);
              verifier.reportStrays(table, table.removeStrays(shadowKeys));
              keys.put(index, table.sourceKeys(shadowKeys));
            });
    return keys;
  }

  /**
   * Verifies the rows, which reports what differs, and then syncs them in any case: verification
   * does not compare the columns that the migration adds.
   */
  private void repairShadowWrites(int index, List<Key> keys, boolean verifying) {
    if (verifying) {
      prepared.tables().get(index).batches(keys).forEach(some -> verify(index, some));
    }
    apply(index, keys, verifying);
  }

  private void heed(Set<PendingChange> owed) {
    if (owed.contains(new PendingChange.CheckDefinitions())) {
      prepared.checkDefinitions().run();
    }
    owed.stream()
        .filter(PendingChange.Resync.class::isInstance)
        .findFirst()
        .ifPresent(resync -> passes.resync(((PendingChange.Resync) resync).cause()));
  }

  private static void requireNoStatement(Set<PendingChange> owed) {
    if (owed.stream()
        .anyMatch(
            one ->
                one instanceof PendingChange.Resync
                    || one instanceof PendingChange.CheckDefinitions)) {
      throw new NotQuiet("a statement in the binary log must be looked into first");
    }
  }

  private void apply(int index, Collection<Key> keys, boolean verifying) {
    keysApplied.addAndGet(keys.size());
    TableTransfer table = prepared.tables().get(index);
    passes
        .awaitCopied(index)
        .ifPresent(
            copied ->
                scope.forEach(
                    table.batches(keys),
                    threads.getAsInt(),
                    some -> {
                      indexes.awaitCapacity(index, some.size());
                      try (TransferSessions sessions = TransferSessions.pooled()) {
                        syncer.sync(table, RowSelection.of(some).and(copied), sessions);
                      }
                      if (verifying) {
                        verify(index, some);
                      }
                    }));
  }

  /** Keys that cannot be judged yet are left to the next round. */
  private void verify(int table, List<Key> keys) {
    streams.changes().carryKeys(table, verifier.verifyKeys(table, keys));
  }

  /**
   * The last round, with the sources locked. Afterwards the targets equal the sources.
   *
   * @throws NotQuiet if that cannot be shown in time
   */
  public void drain(TransferSessions locked, Duration patience) {
    if (!streams.catchUp(patience)) {
      throw new NotQuiet("the stream did not catch up in time");
    }
    ChangeBacklog.Batch batch = streams.changes().seal();

    requireNoStatement(batch.owed());
    if (!batch.shadowWrites().isEmpty()) {
      throw new NotQuiet(
          "another connection wrote to a shadow table, whose rows must be verified first");
    }
    BiConsumer<Integer, Collection<Key>> apply =
        (index, keys) -> {
          TableTransfer table = prepared.tables().get(index);
          for (List<Key> some : table.batches(keys)) {
            syncer.sync(table, RowSelection.of(some), locked);
            if (!verifier.differing(index, some, locked).isEmpty()) {
              streams.changes().carryKeys(index, some);
              throw new NotQuiet(
                  "the last changes to " + table.table().name() + " did not pass verification");
            }
          }
        };
    batch.keys().forEach(apply);
    trace(batch, locked, apply);
    if (!intrusions.catchUp(patience)) {
      throw new NotQuiet("a target's binary log was not read in time");
    }
    intrusions.processChanges(
        locked,
        ChangeApplier::requireNoStatement,
        (table, keys) -> {
          if (!verifier.differing(table, keys, locked).isEmpty()) {
            throw new NotQuiet(
                "someone else wrote to the target's rows of "
                    + prepared.tables().get(table).table().name().table()
                    + ", and they did not pass verification");
          }
        });
    streams.changes().settle(batch);
  }

  /** A locking read returns only once the transactions that wrote the rows have ended. */
  private void awaitWriters(ChangeBacklog.Batch batch) {
    batch
        .awaitedKeys()
        .forEach(
            (index, keys) -> {
              TableTransfer table = prepared.tables().get(index);
              try (TransferSessions sessions = TransferSessions.pooled()) {
                for (Session source : sessions.sources(table.sources())) {
                  table
                      .batches(keys)
                      .forEach(
                          some ->
                              source.execute(
                                  table.source().select("COUNT(*)", RowSelection.of(some))
                                      + " FOR SHARE"));
                }
              }
            });
  }

  private void trace(
      ChangeBacklog.Batch batch,
      TransferSessions sessions,
      BiConsumer<Integer, Collection<Key>> apply) {
    batch
        .traces()
        .forEach(
            (cascade, traces) -> {
              // A chunk that read its rows before the cascade must reach the target first.
              if (passes.awaitCopied(cascade.table()).isPresent()) {
                new CascadeTracer(
                        prepared.tables().get(cascade.table()),
                        cascade,
                        sessions,
                        keys -> apply.accept(cascade.table(), keys))
                    .trace(traces);
              }
            });
  }
}
