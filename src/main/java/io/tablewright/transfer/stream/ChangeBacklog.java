package io.tablewright.transfer.stream;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;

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
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the streams have found and the targets still lack. It is taken off in batches: sealed,
 * worked on, then settled. A stream waits while the open set is full.
 */
public final class ChangeBacklog {
  private static final long MAX_OPEN_BYTES = 24 << 20;
  private static final int MAX_TRACKED = 20_000;

  /**
   * Everything that was owed at one moment.
   *
   * @param positions for each source, a place before which nothing else is owed
   */
  public record Batch(Set<PendingChange> owed, List<BinlogPosition> positions, long sinceNanos) {
    /** The keys to sync, by the index of their table. */
    public Map<Integer, Collection<Key>> keys() {
      Map<Integer, Collection<Key>> keys = new TreeMap<>();
      Stream.concat(
              all(PendingChange.Sync.class),
              all(PendingChange.AwaitWriter.class)
                  .map(awaited -> new PendingChange.Sync(awaited.table(), awaited.key()))
                  .filter(sync -> !owed.contains(sync)))
          .forEach(
              sync ->
                  keys.computeIfAbsent(sync.table(), _table -> new ArrayList<>()).add(sync.key()));
      return keys;
    }

    /** Those of them whose writers must be waited for first. */
    public Map<Integer, List<Key>> awaitedKeys() {
      return all(PendingChange.AwaitWriter.class)
          .collect(
              groupingBy(
                  PendingChange.AwaitWriter::table,
                  mapping(PendingChange.AwaitWriter::key, toList())));
    }

    /** The shadow tables' keys that others have written, by the index of their table. */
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
      return owed.stream().filter(kind::isInstance).map(kind::cast);
    }
  }

  /**
   * The rows of one table that may differ for good reason.
   *
   * @param incomplete whether others may too, through a cascade or a statement
   */
  public record PendingKeys(Set<Key> keys, boolean incomplete) {}

  /** Collects what is owed when it is opened, and all that is added until it is closed. */
  public final class Tracking implements AutoCloseable {
    private final int table;
    private final Set<Key> keys = new HashSet<>();
    private boolean open;

    private Tracking(int table) {
      this.table = table;
    }

    private void note(PendingChange owed) {
      if (owed instanceof PendingChange.Sync sync) {
        note(sync.table(), sync.key());
      } else if (owed instanceof PendingChange.AwaitWriter awaited) {
        note(awaited.table(), awaited.key());
      } else if (!(owed instanceof PendingChange.ShadowWrite)) {
        open |= !(owed instanceof PendingChange.Trace trace) || trace.cascade().table() == table;
      }
    }

    private void note(int changed, Key key) {
      if (changed == table && keys.size() <= MAX_TRACKED) {
        keys.add(key);
      }
    }

    /** Ends the tracking. Returns nothing if there were too many keys to keep. */
    public Optional<PendingKeys> result() {
      close();
      return keys.size() > MAX_TRACKED
          ? Optional.empty()
          : Optional.of(new PendingKeys(keys, open));
    }

    @Override
    public void close() {
      synchronized (ChangeBacklog.this) {
        trackings.remove(this);
      }
    }
  }

  private final List<BinlogPosition> read;
  private final long[] markers;
  private final List<Tracking> trackings = new ArrayList<>();
  private Set<PendingChange> open = new LinkedHashSet<>();
  private long openBytes;
  private long openSince;
  private boolean carried;
  private @Nullable Batch sealed;
  private List<BinlogPosition> settled;

  public ChangeBacklog(List<BinlogPosition> start) {
    read = new ArrayList<>(start);
    settled = List.copyOf(start);
    markers = new long[start.size()];
  }

  synchronized void add(PendingChange owed) {
    while (isFull()) {
      Waits.on(this, Duration.ofSeconds(1));
    }
    if (put(owed)) {
      openBytes += owed.bytes();
      if (open.size() == 1 || isFull()) {
        notifyAll();
      }
    }
  }

  private boolean put(PendingChange owed) {
    if (open.isEmpty()) {
      openSince = System.nanoTime();
    }
    for (Tracking tracking : trackings) {
      tracking.note(owed);
    }
    return open.add(owed);
  }

  /** Owes something again. The settled position stays put until that is done too. */
  public synchronized void requeue(Collection<? extends PendingChange> again) {
    again.forEach(this::put);
    carried |= !again.isEmpty();
    notifyAll();
  }

  /** The same for the syncs of some rows of the table with this index. */
  public void carryKeys(int table, Collection<Key> keys) {
    requeue(keys.stream().map(key -> new PendingChange.Sync(table, key)).toList());
  }

  synchronized void recordPosition(int source, BinlogPosition position) {
    read.set(source, position);
  }

  synchronized void recordMarker(int source, long marker) {
    markers[source] = Math.max(markers[source], marker);
    notifyAll();
  }

  synchronized boolean hasSeen(int source, long marker) {
    return markers[source] >= marker;
  }

  /**
   * Waits until each source's stream has come to its marker. Gives up when the time has passed, or
   * when the streams cannot go on until the open set is sealed.
   */
  public synchronized boolean awaitMarkers(List<Long> wanted, Duration patience) {
    BooleanSupplier seen =
        () -> IntStream.range(0, markers.length).allMatch(i -> hasSeen(i, wanted.get(i)));
    Waits.until(this, () -> seen.getAsBoolean() || isFull(), patience);
    return seen.getAsBoolean();
  }

  /** Waits for a batch: for anything at all, and then a little for more. */
  public synchronized void awaitChanges(Duration idle, Duration linger) {
    if (Waits.until(this, () -> !open.isEmpty(), idle)) {
      Waits.until(this, this::isFull, linger.minusNanos(System.nanoTime() - openSince));
    }
  }

  /** Takes all that is owed, including what a round that failed left unsettled. */
  public synchronized Batch seal() {
    if (sealed != null) {
      open.addAll(sealed.owed());
      openSince = sealed.sinceNanos();
    }
    sealed = new Batch(open, List.copyOf(read), open.isEmpty() ? System.nanoTime() : openSince);
    open = new LinkedHashSet<>();
    openBytes = 0;
    carried = false;
    notifyAll();
    return sealed;
  }

  /** Ends the work on the sealed batch, whether it was all done or the rest was carried. */
  public synchronized void settle(Batch batch) {
    if (!carried) {
      settled = batch.positions();
    }
    sealed = null;
  }

  /**
   * Starts tracking.
   *
   * @param withSealed false for the round itself, whose own keys are the ones to be judged
   */
  public synchronized Tracking track(int table, boolean withSealed) {
    Tracking tracking = new Tracking(table);
    open.forEach(tracking::note);
    if (withSealed && sealed != null) {
      sealed.owed().forEach(tracking::note);
    }
    trackings.add(tracking);
    return tracking;
  }

  /** Whether the row has changed since the last batch was sealed. */
  public synchronized boolean isOpen(PendingChange.Sync sync) {
    return open.contains(sync);
  }

  /** For each source, a place from which a new stream would miss nothing. */
  public synchronized List<BinlogPosition> settledPositions() {
    return settled;
  }

  public synchronized int backlog() {
    return open.size() + (sealed == null ? 0 : sealed.owed().size());
  }

  /** How long the oldest part of the backlog has waited. */
  public synchronized Duration age() {
    if (sealed != null) {
      return Duration.ofNanos(System.nanoTime() - sealed.sinceNanos());
    }
    return Duration.ofNanos(open.isEmpty() ? 0 : System.nanoTime() - openSince);
  }

  /** Whether the streams must wait until the open set is sealed. */
  public synchronized boolean isFull() {
    return openBytes >= MAX_OPEN_BYTES;
  }
}
