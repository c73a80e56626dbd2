package io.tablewright.client;

import com.zaxxer.hikari.HikariConfig;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * The connection pools for one Keyspace, which follow its rows through every move. It is
 * thread-safe: an application builds one, and closes it when it stops.
 *
 * <pre>{@code
 * RoutedKeyspace shop =
 *     RoutedKeyspace.builder("shop", RoutingSource.file(Path.of("routing.json")))
 *         .initialShard(new ShardAddress("mysql", 3306, "shop"))
 *         .pools(pool -> pool.setCredentials(Credentials.of(user, password)))
 *         .build();
 * shop.inTransaction(RouteKey.of("customer_id", 42), connection -> placeOrder(connection));
 * }</pre>
 */
public final class RoutedKeyspace implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(RoutedKeyspace.class.getName());
  private static final Duration POLL_INTERVAL = Duration.ofMillis(500);
  private static final long FIRST_RETRY_PAUSE_MILLIS = 10;
  private static final long MAX_RETRY_PAUSE_MILLIS = 100;

  private final RoutingSource source;
  private final RoutingTable initial;
  private final Duration movedTimeout;
  private final Duration missingTableTimeout;
  private final ShardPools pools;
  private final ScheduledExecutorService poller;
  private final Future<?> polling;
  private volatile RoutingTable routing;
  private @Nullable String document;
  private @Nullable String lastWarning;

  private RoutedKeyspace(Builder builder) {
    source = builder.source;
    initial = builder.initial;
    movedTimeout = builder.movedTimeout;
    missingTableTimeout = builder.missingTableTimeout;
    pools = new ShardPools(builder.poolSettings);
    routing = initial;
    try {
      load();
    } catch (RuntimeException e) {
      source.close();
      throw e;
    }
    poller =
        Executors.newSingleThreadScheduledExecutor(
            task -> {
              Thread thread = new Thread(task, "tablewright-routing-" + initial.keyspace());
              thread.setDaemon(true);
              return thread;
            });
    polling =
        poller.scheduleWithFixedDelay(
            () -> {
              reload();
              pools.retain(routing.shardsInUse());
            },
            POLL_INTERVAL.toMillis(),
            POLL_INTERVAL.toMillis(),
            TimeUnit.MILLISECONDS);
  }

  /** {@code keyspace} is the name of the Keyspace that had the rows before any move. */
  public static Builder builder(String keyspace, RoutingSource source) {
    return new Builder(keyspace, source);
  }

  /**
   * Runs the callback in a transaction on the key's shard, and commits it.
   *
   * <p>If a move's fence refuses a statement, the transaction is rolled back, the routing is read
   * again, and the callback runs again. That goes on even while the routing stays the same, because
   * the cutover may be undone. Any other error is thrown at once. So is every error of the commit,
   * which may have taken effect all the same.
   */
  public <T extends @Nullable Object> T inTransaction(RouteKey key, TransactionCallback<T> callback)
      throws SQLException {
    Long refusedSince = null;
    for (long pause = FIRST_RETRY_PAUSE_MILLIS;
        ;
        pause = Math.min(2 * pause, MAX_RETRY_PAUSE_MILLIS)) {
      TransactionAttempt attempt = new TransactionAttempt();
      try (Connection connection = pools.connect(shardOf(key))) {
        return attempt.run(connection, callback);
      } catch (SQLException | RuntimeException e) {
        FenceError error = attempt.retryableError(e).orElse(null);
        refusedSince = refusedSince == null ? System.nanoTime() : refusedSince;
        Duration timeout = error == FenceError.MOVED ? movedTimeout : missingTableTimeout;
        if (error == null
            || System.nanoTime() - refusedSince >= timeout.toNanos()
            || !sleep(pause)) {
          throw e;
        }
      }
      reload();
    }
  }

  /** Returns false if the thread was interrupted. */
  private static boolean sleep(long millis) {
    try {
      Thread.sleep(millis);
      return true;
    } catch (InterruptedException _stop) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  /**
   * A DataSource whose every new connection goes to the shard that has the key's rows at that
   * moment. It can be kept through a move. It retries nothing.
   */
  public DataSource dataSource(RouteKey key) {
    return new RoutedDataSource(pools, () -> shardOf(key));
  }

  /** A DataSource for one of {@link #shardsOf}, which stays with that shard after a move. */
  public DataSource dataSource(ShardAddress shard) {
    return new RoutedDataSource(pools, () -> shard);
  }

  /** The shard that has the key's rows now. For a reference table, it may be any shard. */
  public ShardAddress shardOf(RouteKey key) {
    return routing.routeOf(key).shardOf(key);
  }

  /** All shards of the key's table and tenant, for a query of each or a reference table's write. */
  public List<ShardAddress> shardsOf(RouteKey key) {
    return routing.routeOf(key).shards();
  }

  /**
   * The name of the key's table on its shards, which a move may change. Call it in the callback.
   */
  public String tableName(RouteKey key) {
    return routing
        .routeOf(key)
        .tableName(
            key.table()
                .orElseThrow(() -> new IllegalArgumentException("The RouteKey names no table.")));
  }

  /** A document that has gone leaves the last routing in force, as the rows have not moved back. */
  private synchronized void load() {
    String text;
    try {
      text = source.read().filter(found -> !found.isBlank()).orElse(null);
    } catch (IOException e) {
      throw new RoutingException("routing.json cannot be read: " + e, e);
    }
    if (text != null && !text.equals(document)) {
      routing = RoutingTable.parse(initial.keyspace(), text).followedBy(initial);
      document = text;
    }
  }

  /**
   * Keeps the last routing if the new one is unusable. The fences still refuse misplaced writes.
   */
  private synchronized void reload() {
    try {
      load();
      lastWarning = null;
    } catch (RuntimeException e) {
      if (!e.toString().equals(lastWarning)) {
        lastWarning = e.toString();
        LOG.log(
            System.Logger.Level.WARNING,
            "Keyspace " + initial.keyspace() + " keeps its last routing",
            e);
      }
    }
  }

  /** Closes the pools and the source. */
  @Override
  public void close() {
    polling.cancel(false);
    poller.shutdown();
    pools.close();
    source.close();
  }

  /** The settings of a {@link RoutedKeyspace}. */
  public static final class Builder {
    private final RoutingSource source;
    private RoutingTable initial;
    private Consumer<HikariConfig> poolSettings = _pool -> {};
    private Duration movedTimeout = Duration.ofMinutes(2);
    private Duration missingTableTimeout = Duration.ofSeconds(30);

    private Builder(String keyspace, RoutingSource source) {
      this.source = source;
      initial = new RoutingTable(keyspace, List.of());
    }

    /** Where the rows are for which no route has been published. */
    public Builder initialShard(ShardAddress shard) {
      initial = RoutingTable.single(initial.keyspace(), shard);
      return this;
    }

    /**
     * Like {@link #initialShard} for a Keyspace of several shards, as the text of a routing.json.
     */
    public Builder initialRouting(String document) {
      initial = RoutingTable.parse(initial.keyspace(), document);
      return this;
    }

    /**
     * Sets the account, TLS and the size of each shard's pool. The URL and catalog are set already.
     */
    public Builder pools(Consumer<HikariConfig> settings) {
      poolSettings = settings;
      return this;
    }

    /** For how long a fence trigger's error 1644 is retried. By default, two minutes. */
    public Builder movedTimeout(Duration timeout) {
      movedTimeout = timeout;
      return this;
    }

    /**
     * For how long error 1146 is retried. By default 30 seconds, which is also how long a misspelt
     * table name takes to fail.
     */
    public Builder missingTableTimeout(Duration timeout) {
      missingTableTimeout = timeout;
      return this;
    }

    /**
     * Reads the routing. Throws {@link RoutingException} if one is published and cannot be used.
     */
    public RoutedKeyspace build() {
      return new RoutedKeyspace(this);
    }
  }
}
