package io.tablewright.transfer.chunk;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.RowSelection;
import io.tablewright.transfer.rows.ScannedTable;
import io.tablewright.transfer.rows.TransferSessions;
import io.tablewright.transfer.rows.TransferSide;
import io.tablewright.transfer.throttle.Throttle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs an action on every chunk of every table, on several threads. The copy is one scan, and each
 * verification is another.
 *
 * <ol>
 *   <li>Tables are started in order. A large table is split into several key spans, because writing
 *       far apart fills the target's pages better than writing neighbouring chunks does.
 *   <li>A worker waits for the throttle, and chooses an open span.
 *   <li>The worker cuts the next chunk from the start of that span by counting source rows, and
 *       records the chunk as running.
 *   <li>The worker runs the action, and then records the chunk as finished. The duration sets the
 *       size of the table's next chunks.
 * </ol>
 *
 * <p>Each chunk begins where the previous chunk of its span ends, and the outermost bounds are
 * open, so every key belongs to exactly one chunk, including keys inserted later. {@link #state}
 * records each span from its first unfinished chunk, so a resumed scan may repeat chunks but skips
 * none. A chunk whose action throws stays unfinished.
 *
 * <p>Lock order: {@code tableStartLock} or a span's {@code cutLock} (never both), then this
 * object's monitor. SQL runs under the first two, but never under the monitor. {@link #run}'s
 * supplier of the thread count is called under the monitor, and must not call back.
 */
public final class ChunkScan {

  /**
   * The scan's progress, as stored in the checkpoint.
   *
   * @param started the index of the first table that has not been started
   * @param open the unfinished spans of the started tables
   * @param counts the rows in finished chunks, by shard
   * @param underWay the rows in finished chunks, by the index of each unfinished table
   */
  public record State(
      @JsonProperty("started") int started,
      @JsonProperty("open") List<RemainingSpan> open,
      @JsonProperty("counts") Map<String, Long> counts,
      @JsonProperty("underWay") Map<Integer, Long> underWay) {
    public static final State NEW = afterTables(0);

    /** The state in which the first {@code tables} tables are finished, with no rows counted. */
    public static State afterTables(int tables) {
      return new State(tables, List.of(), Map.of(), Map.of());
    }

    public long rows() {
      return counts.values().stream().mapToLong(Long::longValue).sum();
    }
  }

  /** An unfinished key span of the table with this index. */
  public record RemainingSpan(
      @JsonProperty("table") int table, @JsonProperty("span") KeySpan span) {}

  /** What a scan does with each chunk. Called on several threads at once. */
  public interface Action {
    /** Processes one chunk of the table with this index, and returns its number of rows. */
    long apply(int table, KeySpan chunk);

    /**
     * Called after a chunk has been cut, to wait for whatever the chunk needs. Returns the action
     * to apply to that chunk. The wait is not timed, so it does not shrink later chunks.
     */
    default Action prepare(int table) {
      return this;
    }

    /** Whether a chunk ends with a commit of its rows, which holds up other commits. */
    default boolean writesRows() {
      return false;
    }
  }

  /** A key span with unfinished chunks. The scan's monitor guards its mutable state. */
  private static final class OpenSpan {
    private final int table;
    private final ReentrantLock cutLock = new ReentrantLock();

    /** The chunks that have been cut and are not finished, in key order. */
    private final List<KeySpan> running = new ArrayList<>();

    private final @Nullable Key end;

    /** The part not yet cut into chunks, or null if none is left. */
    private @Nullable KeySpan unstarted;

    private int workers;

    OpenSpan(int table, KeySpan span) {
      this.table = table;
      unstarted = span;
      end = span.upTo();
    }
  }

  /** How long a chunk should take that writes no rows. */
  private static final Duration READ_DURATION = Duration.ofMillis(500);

  private final List<? extends ScannedTable> tables;
  private final List<ChunkSize> sizes;

  @GuardedBy("this")
  private final List<OpenSpan> openSpans = new ArrayList<>();

  private final ReentrantLock tableStartLock = new ReentrantLock();

  @GuardedBy("this")
  private final Map<String, Long> counts;

  @GuardedBy("this")
  private final Map<Integer, Long> underWay;

  private final int shards;

  @GuardedBy("this")
  private int started;

  @GuardedBy("this")
  private int workers;

  @GuardedBy("this")
  private boolean abandoned;

  public ChunkScan(List<? extends ScannedTable> tables, State state, int maxChunkRows) {
    this.tables = tables;
    sizes =
        tables.stream()
            .map(table -> ChunkSize.forScan(table.table().size(), maxChunkRows))
            .toList();
    started = state.started();
    counts = new TreeMap<>(state.counts());
    underWay = new HashMap<>(state.underWay());
    shards = (int) tables.stream().map(ScannedTable::shard).distinct().count();
    for (RemainingSpan remaining : state.open()) {
      openSpans.add(new OpenSpan(remaining.table(), remaining.span()));
    }
  }

  public synchronized State state() {
    List<RemainingSpan> open = new ArrayList<>();
    for (OpenSpan openSpan : openSpans) {
      KeySpan first =
          openSpan.running.isEmpty() ? requireNonNull(openSpan.unstarted) : openSpan.running.get(0);
      open.add(new RemainingSpan(openSpan.table, first.until(openSpan.end)));
    }
    return new State(started, open, Map.copyOf(counts), Map.copyOf(underWay));
  }

  /** Like {@link #state}, but no span holds a finished chunk, so a resumed scan repeats none. */
  public synchronized State exactState() {
    List<RemainingSpan> open = new ArrayList<>();
    for (OpenSpan openSpan : openSpans) {
      Stream.concat(openSpan.running.stream(), Stream.ofNullable(openSpan.unstarted))
          .forEach(span -> open.add(new RemainingSpan(openSpan.table, span)));
    }
    return new State(started, open, Map.copyOf(counts), Map.copyOf(underWay));
  }

  public synchronized boolean isDone() {
    return !abandoned && started == tables.size() && openSpans.isEmpty();
  }

  public synchronized boolean isDone(String shard) {
    return !abandoned
        && Stream.concat(
                tables.stream().skip(started),
                openSpans.stream().map(openSpan -> tables.get(openSpan.table)))
            .noneMatch(table -> table.shard().equals(shard));
  }

  /**
   * Makes {@link #run} return once its running chunks end, because a new scan replaces this scan.
   */
  public synchronized void abandon() {
    abandoned = true;
    notifyAll();
  }

  /**
   * Waits for the table's running chunks, and returns the rows that the scan has passed, or empty
   * if the table has not been started. A round may sync those rows without racing a chunk. It can
   * skip the other rows, because their chunks will read them later.
   */
  public synchronized Optional<RowSelection> awaitCovered(int table) {
    if (table >= started) {
      return Optional.empty();
    }
    RowSelection covered = RowSelection.ALL;
    Map<OpenSpan, List<KeySpan>> running = new HashMap<>();
    for (OpenSpan openSpan : openSpans) {
      if (openSpan.table == table) {
        covered = openSpan.unstarted == null ? covered : covered.without(openSpan.unstarted);
        running.put(openSpan, List.copyOf(openSpan.running));
      }
    }
    while (running.entrySet().stream()
        .anyMatch(entry -> !Collections.disjoint(entry.getKey().running, entry.getValue()))) {
      Waits.on(this, Duration.ofSeconds(1));
    }
    return Optional.of(covered);
  }

  /**
   * Runs the scan until it is done or abandoned. {@code maxThreads} gives the most workers for each
   * shard, and may change meanwhile.
   */
  public synchronized void run(
      TaskScope scope, IntSupplier maxThreads, Throttle throttle, Action action) {
    IntSupplier threads = () -> Math.min(maxThreads.getAsInt(), throttle.pacer().threads());
    while (workers > 0 || !(isDone() || abandoned)) {
      while (workers < shards * threads.getAsInt() && hasAvailableWork(threads)) {
        workers++;
        scope.fork("chunk", () -> runWorker(threads, throttle, action));
      }
      Waits.on(this, Duration.ofMillis(200));
    }
  }

  private synchronized boolean hasAvailableWork(IntSupplier threads) {
    return !abandoned && (started < tables.size() || availableSpans(threads).findAny().isPresent());
  }

  @GuardedBy("this")
  private Stream<OpenSpan> availableSpans(IntSupplier threads) {
    Map<String, Integer> workersByShard =
        openSpans.stream().collect(toMap(this::shard, openSpan -> openSpan.workers, Integer::sum));
    return openSpans.stream()
        .filter(
            openSpan ->
                openSpan.unstarted != null
                    && workersByShard.getOrDefault(shard(openSpan), 0) < threads.getAsInt());
  }

  private String shard(OpenSpan openSpan) {
    return tables.get(openSpan.table).shard();
  }

  /**
   * One worker's loop. A worker that throws stays counted in {@code workers}, so {@link #run}
   * cannot return as if the scan were done.
   */
  private void runWorker(IntSupplier threads, Throttle throttle, Action action) {
    while (true) {
      synchronized (this) {
        if (workers > shards * threads.getAsInt() || !hasAvailableWork(threads)) {
          workers--;
          notifyAll();
          return;
        }
      }
      throttle.runChunk(
          action.writesRows(),
          maxRows ->
              Waits.holding(tableStartLock, () -> chooseSpan(threads))
                  .map(
                      openSpan ->
                          tables
                              .get(openSpan.table)
                              .callWithLogFields(
                                  () ->
                                      runNextChunk(
                                          openSpan,
                                          maxRows,
                                          action.writesRows()
                                              ? throttle.pacer().chunkDuration()
                                              : READ_DURATION,
                                          action)))
                  .orElse(0L));
    }
  }

  /** Prefers an idle span, then a new table, then a span that another worker is in. */
  private Optional<OpenSpan> chooseSpan(IntSupplier threads) {
    int next;
    synchronized (this) {
      next =
          availableSpans(threads).anyMatch(openSpan -> openSpan.workers == 0)
              ? tables.size()
              : started;
    }
    List<KeySpan> spans =
        next < tables.size()
            ? KeySpanSplitter.split(tables.get(next), sizes.get(next).rows())
            : List.of();
    synchronized (this) {
      for (KeySpan span : spans) {
        openSpans.add(new OpenSpan(next, span));
      }
      started += spans.isEmpty() ? 0 : 1;
      Optional<OpenSpan> chosen =
          availableSpans(threads).min(Comparator.comparingInt(openSpan -> openSpan.workers));
      chosen.ifPresent(openSpan -> openSpan.workers++);
      return chosen;
    }
  }

  private long runNextChunk(OpenSpan openSpan, int maxRows, Duration target, Action action) {
    int wanted = Math.min(maxRows, sizes.get(openSpan.table).rows());
    Optional<KeySpan> chunk = Waits.holding(openSpan.cutLock, () -> cutChunk(openSpan, wanted));
    Action prepared = chunk.isPresent() ? action.prepare(openSpan.table) : action;
    long start = System.nanoTime();
    long count = chunk.map(span -> prepared.apply(openSpan.table, span)).orElse(0L);
    // A filter may leave few of a full chunk's rows, which have taken their time all the same.
    boolean isFull = chunk.filter(span -> !Objects.equals(span.upTo(), openSpan.end)).isPresent();
    sizes
        .get(openSpan.table)
        .record(
            isFull ? Math.max(count, wanted) : count,
            Duration.ofNanos(System.nanoTime() - start),
            target);
    synchronized (this) {
      counts.merge(shard(openSpan), count, Long::sum);
      underWay.merge(openSpan.table, count, Long::sum);
      openSpan.workers--;
      chunk.ifPresent(openSpan.running::remove);
      if (openSpan.unstarted == null && openSpan.running.isEmpty()) {
        openSpans.remove(openSpan);
        if (openSpans.stream().noneMatch(other -> other.table == openSpan.table)) {
          underWay.remove(openSpan.table);
        }
      }
      notifyAll();
    }
    return count;
  }

  private Optional<KeySpan> cutChunk(OpenSpan openSpan, int maxRows) {
    KeySpan rest;
    synchronized (this) {
      rest = openSpan.unstarted;
    }
    if (rest == null) {
      return Optional.empty();
    }
    ScannedTable table = tables.get(openSpan.table);
    KeySpan chunk;
    try (TransferSessions sessions = TransferSessions.pooled()) {
      List<Session> sources = sessions.sources(table.sources());
      chunk = table.sourceForChunks().firstRows(sources, rest, maxRows);
      for (TransferSide side : table.otherSourceTables()) {
        chunk = side.firstRows(sources, chunk, maxRows);
      }
    }
    synchronized (this) {
      openSpan.running.add(chunk);
      openSpan.unstarted = chunk.equals(rest) ? null : rest.from(requireNonNull(chunk.upTo()));
    }
    return Optional.of(chunk);
  }
}
