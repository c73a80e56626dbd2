package io.tablewright.client;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** One HikariCP pool for each shard, opened at its first use. */
final class ShardPools implements AutoCloseable {
  /** Lets a thread that has just been given a pool take its connection before the pool closes. */
  private static final Duration UNUSED_BEFORE_CLOSING = Duration.ofMinutes(1);

  private final Consumer<HikariConfig> settings;
  private final Map<ShardAddress, HikariDataSource> pools = new HashMap<>();
  private final Map<ShardAddress, Long> lastUse = new HashMap<>();
  private boolean closed;

  ShardPools(Consumer<HikariConfig> settings) {
    this.settings = settings;
  }

  Connection connect(ShardAddress shard) throws SQLException {
    return pool(shard).getConnection();
  }

  private synchronized HikariDataSource pool(ShardAddress shard) throws SQLException {
    if (closed) {
      throw new SQLException("The RoutedKeyspace has been closed.");
    }
    lastUse.put(shard, System.nanoTime());
    return pools.computeIfAbsent(shard, this::open);
  }

  private HikariDataSource open(ShardAddress shard) {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(shard.jdbcUrl());
    config.setCatalog(shard.database());
    // The pool connects in the background, so that a shard that is down holds up no other.
    config.setInitializationFailTimeout(-1);
    settings.accept(config);
    return new HikariDataSource(config);
  }

  /** Closes the idle pools of all other shards, whose servers may be shut down after a move. */
  synchronized void retain(Set<ShardAddress> routed) {
    for (Map.Entry<ShardAddress, HikariDataSource> pool : Map.copyOf(pools).entrySet()) {
      ShardAddress shard = pool.getKey();
      if (!routed.contains(shard)
          && System.nanoTime() - lastUse.getOrDefault(shard, 0L) > UNUSED_BEFORE_CLOSING.toNanos()
          && pool.getValue().getHikariPoolMXBean().getActiveConnections() == 0) {
        pool.getValue().close();
        pools.remove(shard);
        lastUse.remove(shard);
      }
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    pools.values().forEach(HikariDataSource::close);
    pools.clear();
  }
}
