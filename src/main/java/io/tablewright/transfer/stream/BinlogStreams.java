package io.tablewright.transfer.stream;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.transfer.watch.TableWatch;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** The binlog streams of several databases, and the backlog that they share. */
public record BinlogStreams(List<BinlogStream> sources, ChangeBacklog changes) {
  /**
   * Creates a stream for each database, not yet connected. {@code start} is in the order of the
   * databases. See {@link BinlogStream} for {@code othersOnly}.
   */
  public static BinlogStreams of(
      List<OwnedDatabase> databases,
      Function<OwnedDatabase, List<TableWatch>> watches,
      List<BinlogPosition> start,
      boolean othersOnly) {
    ChangeBacklog changes = new ChangeBacklog(start);
    List<BinlogStream> sources = new ArrayList<>();
    for (int i = 0; i < databases.size(); i++) {
      OwnedDatabase database = databases.get(i);
      sources.add(
          new BinlogStream(
              i, database, watches.apply(database), start.get(i), changes, othersOnly));
    }
    return new BinlogStreams(List.copyOf(sources), changes);
  }

  /** Runs each stream on its own thread until the stream fails or is disconnected. */
  public void start(Executor threads) {
    sources.forEach(stream -> threads.execute(stream::run));
  }

  public void disconnect() {
    sources.forEach(BinlogStream::disconnect);
  }

  /**
   * Waits until the backlog holds everything that was committed before this call. Returns false on
   * timeout, or if the backlog fills up first.
   */
  public boolean catchUp(Duration timeout) {
    return changes.awaitMarkers(mark(), timeout);
  }

  /**
   * Commits a marker on every source. Afterwards, every transaction that was already in a binlog is
   * visible to new reads.
   */
  public List<Long> mark() {
    Map<BinlogStream, Long> markers = new ConcurrentHashMap<>();
    TaskScope.inParallel(sources, source -> markers.put(source, source.mark()));
    return sources.stream().map(source -> requireNonNull(markers.get(source))).toList();
  }

  /**
   * Commits a marker on the given sources only. The others get marker 0, which every stream has
   * already reached.
   */
  public List<Long> mark(List<OwnedDatabase> databases) {
    return sources.stream()
        .map(source -> databases.contains(source.database()) ? source.mark() : 0)
        .toList();
  }

  /** The age of the oldest change that the targets may lack. */
  public Duration lag() {
    return sources.stream()
        .map(BinlogStream::delay)
        .max(Comparator.naturalOrder())
        .orElseThrow()
        .plus(changes.age());
  }
}
