package io.tablewright.client;

import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * The statements of one transaction. It may be run several times, so it should have no effect
 * outside the transaction. It must not swallow exceptions, commit, or run DDL, which commits too.
 */
@FunctionalInterface
public interface TransactionCallback<T extends @Nullable Object> {
  T run(Connection connection) throws SQLException;
}
