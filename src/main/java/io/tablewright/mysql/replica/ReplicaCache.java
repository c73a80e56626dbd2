package io.tablewright.mysql.replica;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.LogContext;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The latest {@link AttachedReplicas} of one server. Only the first call waits for a search, so
 * that an unreachable replica cannot hold up a cutover. Any thread may use it.
 */
public final class ReplicaCache {
  private static final Logger LOG = LoggerFactory.getLogger(ReplicaCache.class);
  private static final long MAX_AGE_NANOS = Duration.ofSeconds(15).toNanos();

  private final Endpoint primary;

  @GuardedBy("this")
  private @Nullable AttachedReplicas latest;

  @GuardedBy("this")
  private long readAt;

  @GuardedBy("this")
  private boolean searching;

  public ReplicaCache(Endpoint primary) {
    this.primary = primary;
  }

  /** Returns the latest result, and starts a new search in the background if that is old. */
  public AttachedReplicas get() {
    synchronized (this) {
      if (latest != null) {
        if (!searching && System.nanoTime() - readAt > MAX_AGE_NANOS) {
          searching = true;
          Thread thread =
              new Thread(
                  LogContext.inherited(this::refresh), "replica-search-" + primary.address());
          thread.setDaemon(true);
          thread.start();
        }
        return latest;
      }
    }
    return search();
  }

  /** The replicas whose lag throttles work, which is measured with rows of {@code markers}. */
  public List<Endpoint> watched(TableName markers) {
    return !primary.mayContactReplicas()
        ? List.of()
        : get().replicas().stream()
            .filter(replica -> replica.throttles(markers))
            .map(replica -> requireNonNull(replica.endpoint()))
            .toList();
  }

  private AttachedReplicas search() {
    AttachedReplicas found = AttachedReplicas.read(primary);
    synchronized (this) {
      latest = found;
      readAt = System.nanoTime();
    }
    return found;
  }

  private void refresh() {
    try {
      search();
    } catch (SqlError e) {
      LOG.debug("Keeping the known replicas of {}: {}", primary, e.getMessage());
    } finally {
      synchronized (this) {
        searching = false;
        readAt = System.nanoTime();
      }
    }
  }
}
