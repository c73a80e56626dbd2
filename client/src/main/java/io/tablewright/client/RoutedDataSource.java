package io.tablewright.client;

import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.function.Supplier;
import java.util.logging.Logger;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Takes each connection from the pool of the shard that the supplier names at that moment. */
record RoutedDataSource(ShardPools pools, Supplier<ShardAddress> shard) implements DataSource {
  @Override
  public Connection getConnection() throws SQLException {
    return pools.connect(shard.get());
  }

  @Override
  public Connection getConnection(String user, String password) throws SQLException {
    throw setInBuilder();
  }

  @Override
  public @Nullable PrintWriter getLogWriter() {
    return null;
  }

  @Override
  public void setLogWriter(PrintWriter writer) throws SQLException {
    throw setInBuilder();
  }

  @Override
  public int getLoginTimeout() {
    return 0;
  }

  @Override
  public void setLoginTimeout(int seconds) throws SQLException {
    throw setInBuilder();
  }

  @Override
  public Logger getParentLogger() throws SQLFeatureNotSupportedException {
    throw new SQLFeatureNotSupportedException("The pools log through SLF4J.");
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    if (!isWrapperFor(type)) {
      throw new SQLException("A routed DataSource is not a " + type.getName() + ".");
    }
    return type.cast(this);
  }

  @Override
  public boolean isWrapperFor(Class<?> type) {
    return type.isInstance(this);
  }

  private static SQLException setInBuilder() {
    return new SQLFeatureNotSupportedException("Set this with RoutedKeyspace.Builder.pools.");
  }
}
