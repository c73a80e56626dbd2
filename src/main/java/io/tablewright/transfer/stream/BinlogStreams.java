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

/** The streams of all sources, and the changes that they have found. */
public record BinlogStreams(List<BinlogStream> sources, ChangeBacklog changes) {
  /** One for each database, from its position, and not yet connected. See {@link BinlogStream}. */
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

  /** Gives each stream a thread, on which it runs until it fails or is cut. */
  public void start(Executor threads) {
    sources.forEach(stream -> threads.execute(stream::run));
  }

  public void cut() {
    sources.forEach(BinlogStream::cut);
  }

  /** Whether they have shown all that was committed before this call, after waiting for that. */
  public boolean catchUp(Duration patience) {
    return changes.awaitMarkers(mark(), patience);
  }

  /** Commits a marker on every source. All that was in their logs before is visible afterwards. */
  public List<Long> mark() {
    Map<BinlogStream, Long> markers = new ConcurrentHashMap<>();
    TaskScope.inParallel(sources, source -> markers.put(source, source.mark()));
    return sources.stream().map(source -> requireNonNull(markers.get(source))).toList();
  }

  /** The same on some of them. The others get zero, which every stream has come to. */
  public List<Long> mark(List<OwnedDatabase> some) {
    return sources.stream()
        .map(source -> some.contains(source.database()) ? source.mark() : 0)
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
