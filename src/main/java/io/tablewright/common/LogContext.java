package io.tablewright.common;

import static java.util.Objects.requireNonNullElse;

import java.util.Map;
import java.util.function.Supplier;
import org.slf4j.MDC;

/**
 * The fields (SLF4J's MDC) that each log line of a job carries. They are kept for the current
 * thread, and {@code TaskScope} passes them on to the threads that it starts.
 */
public final class LogContext {
  /** The kind, namespace and name of the resource. */
  public static final String WORK = "resource";

  /** The shard's database, as host:port/name. */
  public static final String SHARD = "shard";

  public static final String TABLE = "table";

  private LogContext() {}

  /**
   * Runs the action with the shard and the table as fields. An empty argument keeps the current
   * value.
   */
  public static void run(String shard, String table, Runnable action) {
    call(
        shard,
        table,
        () -> {
          action.run();
          return true;
        });
  }

  /** Like {@link #run}, for an action with a result. */
  public static <T> T call(String shard, String table, Supplier<T> action) {
    Map<String, String> before = current();
    Map.of(SHARD, shard, TABLE, table)
        .forEach(
            (field, value) -> {
              if (!value.isEmpty()) {
                MDC.put(field, value);
              }
            });
    try {
      return action.get();
    } finally {
      MDC.setContextMap(before);
    }
  }

  /** Makes a task for another thread that logs with this thread's fields. */
  public static Runnable inherited(Runnable task) {
    Map<String, String> fields = current();
    return () -> {
      Map<String, String> before = current();
      MDC.setContextMap(fields);
      try {
        task.run();
      } finally {
        MDC.setContextMap(before);
      }
    };
  }

  private static Map<String, String> current() {
    return requireNonNullElse(MDC.getCopyOfContextMap(), Map.of());
  }
}
