package io.tablewright.operator.watch;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Shares reads by name among the resources that need the same object, such as one Secret. These
 * objects are not watched, because that would take the right to list all of their kind.
 */
public final class RecentReads {
  /**
   * The result of one key's last read. Its monitor makes other readers wait for a read under way.
   */
  private static final class Entry {
    private @Nullable Object value;
    private boolean filled;
    private volatile long readNanos = System.nanoTime();
  }

  private final Map<List<Object>, Entry> entries = new ConcurrentHashMap<>();

  /** Returns what {@code read} returned for this key, at most {@code maxAge} ago. */
  public <T> @Nullable T get(
      Class<T> type, List<String> key, Duration maxAge, Supplier<@Nullable T> read) {
    Entry entry = entries.computeIfAbsent(List.of(type, key), _key -> new Entry());
    synchronized (entry) {
      long now = System.nanoTime();
      if (!entry.filled || now - entry.readNanos >= maxAge.toNanos()) {
        entry.value = read.get();
        entry.filled = true;
        entry.readNanos = now;
      }
      return type.cast(entry.value);
    }
  }

  void removeOlderThan(Duration age) {
    entries.values().removeIf(entry -> System.nanoTime() - entry.readNanos > age.toNanos());
  }
}
