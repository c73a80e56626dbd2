package io.tablewright.transfer.chunk;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.TableTransfer;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.throttle.Throttle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One pass over all tables in chunks, for the copy or for the verification. A large table is cut
 * into lanes far apart, which fills the target's pages better than neighbouring chunks do.
 */
public final class ChunkScan {

  /**
   * What remains: all tables from {@code started} on, and these spans of earlier ones.
   *
   * @param counts how many rows the finished chunks held, by shard
   * @param underWay the same by the index of the table, for those that are open
   */
  public record State(
      @JsonProperty("started") int started,
      @JsonProperty("open") List<Remainder> open,
      @JsonProperty("counts") Map<String, Long> counts,
      @JsonProperty("underWay") Map<Integer, Long> underWay) {
    public static final State NEW = past(0);

    /** With so many tables behind it, of which no row has been counted. */
    public static State past(int tables) {
      return new State(tables, List.of(), Map.of(), Map.of());
    }

    public long rows() {
      return counts.values().stream().mapToLong(Long::longValue).sum();
    }
  }

  /** A span of the table with this index. */
  public record Remainder(@JsonProperty("table") int table, @JsonProperty("span") KeySpan span) {}

  /** Works on one chunk, and returns the number of rows in it. */
  public interface Action {
    long apply(int table, KeySpan chunk);

    /** Waits for whatever a chunk that has been cut needs. That time says nothing of its size. */
    default void await(int table) {}
  }

  private static final class Lane {
    private final int table;
    private final ReentrantLock cutting = new ReentrantLock();

    /** The chunks that are being worked on, in key order. */
    private final List<KeySpan> busy = new ArrayList<>();

    private final @Nullable Key end;
    private @Nullable KeySpan unstarted;
    private int workers;

    Lane(int table, KeySpan span) {
      this.table = table;
      unstarted = span;
      end = span.upTo();
    }
  }

  private final List<TableTransfer> tables;
  private final List<ChunkSize> sizes;
  private final List<Lane> lanes = new ArrayList<>();
  private final ReentrantLock opening = new ReentrantLock();
  private final Map<String, Long> counts;
  private final Map<Integer, Long> underWay;
  private final int shards;
  private int started;
  private int workers;
  private boolean abandoned;

  public ChunkScan(List<TableTransfer> tables, State state, int maxChunkRows) {
    this.tables = tables;
    sizes =
        tables.stream().map(table -> new ChunkSize(table.table().size(), maxChunkRows)).toList();
    started = state.started();
    counts = new TreeMap<>(state.counts());
    underWay = new HashMap<>(state.underWay());
    shards = (int) tables.stream().map(TableTransfer::shard).distinct().count();
    state.open().forEach(remainder -> lanes.add(new Lane(remainder.table(), remainder.span())));
  }

  public synchronized State state() {
    List<Remainder> open = new ArrayList<>();
    for (Lane lane : lanes) {
      KeySpan first = lane.busy.isEmpty() ? requireNonNull(lane.unstarted) : lane.busy.get(0);
      open.add(new Remainder(lane.table, first.until(lane.end)));
    }
    return new State(started, open, Map.copyOf(counts), Map.copyOf(underWay));
  }

  public synchronized boolean isDone() {
    return !abandoned && started == tables.size() && lanes.isEmpty();
  }

  public synchronized boolean isDone(String shard) {
    return !abandoned
        && Stream.concat(
                tables.stream().skip(started), lanes.stream().map(lane -> tables.get(lane.table)))
            .noneMatch(table -> table.shard().equals(shard));
  }

  /** Lets {@link #run} return early, since the pass must be made again. */
  public synchronized void abandon() {
    abandoned = true;
    notifyAll();
  }

  /**
   * The rows of a table that no chunk will read from now on, once those chunks that are under way
   * have ended. Returns nothing if that is none of them.
   */
  public synchronized Optional<RowSelection> awaitCovered(int table) {
    if (table >= started) {
      return Optional.empty();
    }
    RowSelection covered = RowSelection.ALL;
    Map<Lane, List<KeySpan>> busy = new HashMap<>();
    for (Lane lane : lanes) {
      if (lane.table == table) {
        covered = lane.unstarted == null ? covered : covered.without(lane.unstarted);
        busy.put(lane, List.copyOf(lane.busy));
      }
    }
    while (busy.entrySet().stream()
        .anyMatch(noted -> !Collections.disjoint(noted.getKey().busy, noted.getValue()))) {
      Waits.on(this, Duration.ofSeconds(1));
    }
    return Optional.of(covered);
  }

  /** Works until the pass is done or abandoned, on as many threads for each shard as are wanted. */
  public synchronized void run(
      TaskScope scope, IntSupplier threads, Throttle throttle, Action action) {
    while (workers > 0 || !(isDone() || abandoned)) {
      while (workers < shards * threads.getAsInt() && hasRoom(threads)) {
        workers++;
        scope.fork(() -> work(threads, throttle, action));
      }
      Waits.on(this, Duration.ofMillis(200));
    }
  }

  private synchronized boolean hasRoom(IntSupplier threads) {
    return !abandoned && (started < tables.size() || lanesWithRoom(threads).findAny().isPresent());
  }

  private Stream<Lane> lanesWithRoom(IntSupplier threads) {
    Map<String, Integer> busy =
        lanes.stream().collect(toMap(this::shard, lane -> lane.workers, Integer::sum));
    return lanes.stream()
        .filter(
            lane ->
                lane.unstarted != null && busy.getOrDefault(shard(lane), 0) < threads.getAsInt());
  }

  private String shard(Lane lane) {
    return tables.get(lane.table).shard();
  }

  /** A worker that fails is never counted out, so the pass cannot be taken for done. */
  private void work(IntSupplier threads, Throttle throttle, Action action) {
    while (true) {
      synchronized (this) {
        if (workers > shards * threads.getAsInt() || !hasRoom(threads)) {
          workers--;
          notifyAll();
          return;
        }
      }
      throttle.runChunk(
          mostRows ->
              Waits.holding(opening, () -> chooseLane(threads))
                  .map(lane -> workOn(lane, mostRows, action))
                  .orElse(0L));
    }
  }

  /** Prefers a lane that nobody is in, then a new table, and only then company. */
  private Optional<Lane> chooseLane(IntSupplier threads) {
    int next;
    synchronized (this) {
      next = lanesWithRoom(threads).anyMatch(lane -> lane.workers == 0) ? tables.size() : started;
    }
    List<KeySpan> spans =
        next < tables.size()
            ? KeySpanSplitter.split(tables.get(next), sizes.get(next).rows())
            : List.of();
    synchronized (this) {
      spans.forEach(span -> lanes.add(new Lane(next, span)));
      started += spans.isEmpty() ? 0 : 1;
      Optional<Lane> chosen =
          lanesWithRoom(threads).min(Comparator.comparingInt(lane -> lane.workers));
      chosen.ifPresent(lane -> lane.workers++);
      return chosen;
    }
  }

  private long workOn(Lane lane, int mostRows, Action action) {
    Optional<KeySpan> chunk = Waits.holding(lane.cutting, () -> cut(lane, mostRows));
    chunk.ifPresent(_span -> action.await(lane.table));
    long start = System.nanoTime();
    long count = chunk.map(span -> action.apply(lane.table, span)).orElse(0L);
    sizes.get(lane.table).record(count, Duration.ofNanos(System.nanoTime() - start));
    synchronized (this) {
      counts.merge(shard(lane), count, Long::sum);
      underWay.merge(lane.table, count, Long::sum);
      lane.workers--;
      chunk.ifPresent(lane.busy::remove);
      if (lane.unstarted == null && lane.busy.isEmpty()) {
        lanes.remove(lane);
        if (lanes.stream().noneMatch(other -> other.table == lane.table)) {
          underWay.remove(lane.table);
        }
      }
      notifyAll();
    }
    return count;
  }

  private Optional<KeySpan> cut(Lane lane, int mostRows) {
    KeySpan rest;
    synchronized (this) {
      rest = lane.unstarted;
    }
    if (rest == null) {
      return Optional.empty();
    }
    TableTransfer table = tables.get(lane.table);
    KeySpan chunk;
    try (TransferSessions sessions = TransferSessions.pooled()) {
      chunk =
          table
              .source()
              .firstRows(
                  sessions.sources(table.sources()),
                  rest,
                  Math.min(mostRows, sizes.get(lane.table).rows()));
    }
    synchronized (this) {
      lane.busy.add(chunk);
      lane.unstarted = chunk.equals(rest) ? null : rest.from(requireNonNull(chunk.upTo()));
    }
    return Optional.of(chunk);
  }
}
