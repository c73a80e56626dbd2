package io.tablewright.transfer.stream;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.watch.Cascade;
import io.tablewright.transfer.watch.PendingChange;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The changes that the streams have read and the targets still lack.
 *
 * <ol>
 *   <li>Streams add changes to the <em>open</em> set, where repeated changes to a row collapse into
 *       one. A stream blocks while that set is full.
 *   <li>A round <em>seals</em> the open set into a batch, and works on it while a new open set
 *       fills.
 *   <li>The round <em>settles</em> the batch, which advances the binlog positions for the
 *       checkpoint. A batch that is never settled becomes part of the next batch.
 * </ol>
 *
 * <p>This object's monitor guards all state, including that of each {@link Tracking}. No other lock
 * is taken while it is held.
 */
public final class ChangeBacklog {
  private static final long MAX_OPEN_BYTES = 24 << 20;
  private static final int MAX_TRACKED_KEYS = 20_000;

  /**
   * The changes that were pending when the backlog was sealed.
   *
   * @param positions for each source, a binlog position before which every change is either applied
   *     or in this batch
   * @param sinceNanos the {@link System#nanoTime} at which the oldest change was added
   */
  public record Batch(Set<PendingChange> changes, List<BinlogPosition> positions, long sinceNanos) {
    /** The keys to sync, by the index of their table. */
    public Map<Integer, Collection<Key>> keys() {
      Map<Integer, Collection<Key>> keys = new TreeMap<>();
      Stream.concat(
              all(PendingChange.Sync.class),
              all(PendingChange.AwaitWriter.class)
                  .map(awaited -> new PendingChange.Sync(awaited.table(), awaited.key()))
                  .filter(sync -> !changes.contains(sync)))
          .forEach(
              sync ->
                  keys.computeIfAbsent(sync.table(), _table -> new ArrayList<>()).add(sync.key()));
      return keys;
    }

    /** The keys whose writers must finish before the sync, by the index of their table. */
    public Map<Integer, List<Key>> awaitedKeys() {
      return all(PendingChange.AwaitWriter.class)
          .collect(
              groupingBy(
                  PendingChange.AwaitWriter::table,
                  mapping(PendingChange.AwaitWriter::key, toList())));
    }

    /** The shadow table keys that other connections wrote, by the index of their table. */
    public Map<Integer, List<Key>> shadowWrites() {
      return all(PendingChange.ShadowWrite.class)
          .collect(
              groupingBy(
                  PendingChange.ShadowWrite::table,
                  mapping(PendingChange.ShadowWrite::key, toList())));
    }

    public Map<Cascade, List<PendingChange.Trace>> traces() {
      return all(PendingChange.Trace.class).collect(groupingBy(PendingChange.Trace::cascade));
    }

    private <T extends PendingChange> Stream<T> all(Class<T> kind) {
      return changes.stream().filter(kind::isInstance).map(kind::cast);
    }
  }

  /**
   * The keys of one table that have pending changes, so that their rows may differ without fault.
   *
   * @param incomplete whether a pending cascade or statement may have changed other rows too
   */
  public record PendingKeys(Set<Key> keys, boolean incomplete) {}

  /**
   * Collects one table's pending keys during a comparison: those in the backlog when tracking
   * starts, and all that are added until it is closed.
   */
  public final class Tracking implements AutoCloseable {
    private final int table;
    private final Set<Key> keys = new HashSet<>();
    private boolean incomplete;

    private Tracking(int table) {
      this.table = table;
    }

    private void collect(PendingChange change) {
      if (change instanceof PendingChange.Sync sync) {
        collect(sync.table(), sync.key());
      } else if (change instanceof PendingChange.AwaitWriter awaited) {
        collect(awaited.table(), awaited.key());
      } else if (!(change instanceof PendingChange.ShadowWrite)) {
        incomplete |=
            !(change instanceof PendingChange.Trace trace) || trace.cascade().table() == table;
      }
    }

    private void collect(int changedTable, Key key) {
      if (changedTable == table && keys.size() <= MAX_TRACKED_KEYS) {
        keys.add(key);
      }
    }

    /** Ends the tracking and returns the keys, or empty if there were too many to keep. */
    public Optional<PendingKeys> result() {
      close();
      return keys.size() > MAX_TRACKED_KEYS
          ? Optional.empty()
          : Optional.of(new PendingKeys(keys, incomplete));
    }

    @Override
    public void close() {
      stopTracking(this);
    }
  }

  @GuardedBy("this")
  private final List<BinlogPosition> readPositions;

  @GuardedBy("this")
  private final long[] lastMarkers;

  @GuardedBy("this")
  private final List<Tracking> trackings = new ArrayList<>();

  @GuardedBy("this")
  private Set<PendingChange> open = new LinkedHashSet<>();

  @GuardedBy("this")
  private long openBytes;

  @GuardedBy("this")
  private long openSinceNanos;

  @GuardedBy("this")
  private boolean requeued;

  @GuardedBy("this")
  private @Nullable Batch sealed;

  @GuardedBy("this")
  private List<BinlogPosition> settled;

  public ChangeBacklog(List<BinlogPosition> start) {
    readPositions = new ArrayList<>(start);
    settled = List.copyOf(start);
    lastMarkers = new long[start.size()];
  }

  synchronized void add(PendingChange change) {
    while (isFull()) {
      Waits.on(this, Duration.ofSeconds(1));
    }
    if (put(change)) {
      openBytes += change.bytes();
      if (open.size() == 1 || isFull()) {
        notifyAll();
      }
    }
  }

  @GuardedBy("this")
  private boolean put(PendingChange change) {
    if (open.isEmpty()) {
      openSinceNanos = System.nanoTime();
    }
    for (Tracking tracking : trackings) {
      tracking.collect(change);
    }
    return open.add(change);
  }

  /**
   * Puts changes back for the next round, without blocking on a full backlog. The settled positions
   * do not advance until that round has applied them.
   */
  public synchronized void requeue(Collection<? extends PendingChange> changes) {
    for (PendingChange change : changes) {
      put(change);
    }
    requeued |= !changes.isEmpty();
    notifyAll();
  }

  /** Requeues a sync for each key of the table with this index. */
  public void requeueKeys(int table, Collection<Key> keys) {
    requeue(keys.stream().map(key -> new PendingChange.Sync(table, key)).toList());
  }

  synchronized void recordPosition(int source, BinlogPosition position) {
    readPositions.set(source, position);
  }

  synchronized void recordMarker(int source, long marker) {
    lastMarkers[source] = Math.max(lastMarkers[source], marker);
    notifyAll();
  }

  synchronized boolean hasSeen(int source, long marker) {
    return lastMarkers[source] >= marker;
  }

  /**
   * Waits until each source's stream has read its marker. Returns false on timeout, or if the
   * backlog is full, because the streams are then blocked until the next round.
   */
  public synchronized boolean awaitMarkers(List<Long> wanted, Duration timeout) {
    Waits.until(this, () -> hasSeenAll(wanted) || isFull(), timeout);
    return hasSeenAll(wanted);
  }

  private synchronized boolean hasSeenAll(List<Long> wanted) {
    return IntStream.range(0, lastMarkers.length).allMatch(i -> hasSeen(i, wanted.get(i)));
  }

  private synchronized boolean hasOpenChanges() {
    return !open.isEmpty();
  }

  /**
   * Waits up to {@code idle} for a first change, and then until that change is {@code linger} old
   * or the backlog is full, so that changes are applied in batches.
   */
  public synchronized void awaitChanges(Duration idle, Duration linger) {
    if (Waits.until(this, this::hasOpenChanges, idle)) {
      Waits.until(this, this::isFull, linger.minusNanos(System.nanoTime() - openSinceNanos));
    }
  }

  /**
   * Returns all pending changes as a batch, including those of a failed round that never settled.
   */
  public synchronized Batch seal() {
    if (sealed != null) {
      open.addAll(sealed.changes());
      openSinceNanos = sealed.sinceNanos();
    }
    sealed =
        new Batch(
            open, List.copyOf(readPositions), open.isEmpty() ? System.nanoTime() : openSinceNanos);
    open = new LinkedHashSet<>();
    openBytes = 0;
    requeued = false;
    notifyAll();
    return sealed;
  }

  /**
   * Finishes the sealed batch. The settled positions advance unless changes were requeued
   * meanwhile.
   */
  public synchronized void settle(Batch batch) {
    if (!requeued) {
      settled = batch.positions();
    }
    sealed = null;
  }

  /**
   * Starts collecting the pending keys of the table with this index.
   *
   * @param withSealed whether the sealed batch counts as pending; false when a round verifies the
   *     keys that it has just synced
   */
  public synchronized Tracking track(int table, boolean withSealed) {
    Tracking tracking = new Tracking(table);
    open.forEach(tracking::collect);
    if (withSealed && sealed != null) {
      sealed.changes().forEach(tracking::collect);
    }
    trackings.add(tracking);
    return tracking;
  }

  private synchronized void stopTracking(Tracking tracking) {
    trackings.remove(tracking);
  }

  /** Whether the row has changed since the last batch was sealed. */
  public synchronized boolean isOpen(PendingChange.Sync sync) {
    return open.contains(sync);
  }

  /**
   * For each source, the binlog position from which a new stream would miss no unapplied change.
   */
  public synchronized List<BinlogPosition> settledPositions() {
    return settled;
  }

  /** For each source, how far its stream has read. */
  public synchronized List<BinlogPosition> readPositions() {
    return List.copyOf(readPositions);
  }

  public synchronized int size() {
    return open.size() + (sealed == null ? 0 : sealed.changes().size());
  }

  /** How long the oldest part of the backlog has waited. */
  public synchronized Duration age() {
    if (sealed != null) {
      return Duration.ofNanos(System.nanoTime() - sealed.sinceNanos());
    }
    return Duration.ofNanos(open.isEmpty() ? 0 : System.nanoTime() - openSinceNanos);
  }

  /** Whether the streams are blocked until the open set is sealed. */
  public synchronized boolean isFull() {
    return openBytes >= MAX_OPEN_BYTES;
  }
}
