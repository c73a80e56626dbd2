package io.tablewright.migration.request;

import io.tablewright.common.Problem;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.schema.ddl.DownMigrations;
import io.tablewright.schema.diff.declaration.Declaration;

/** What a migration is asked to do. */
public sealed interface MigrationIntent {
  /** Throws a {@link Problem} if its text holds what another tool runs to undo a change. */
  default void refuseDownMigrations(ServerInfo server) {}

  /** Statements, as a person wrote them. */
  record Statements(String sql) implements MigrationIntent {
    @Override
    public void refuseDownMigrations(ServerInfo server) {
      DownMigrations.refuseSections("sql", sql, server.sqlMode(), server.version());
    }
  }

  /** Whatever makes the declared schema hold. */
  record Schema(Declaration declaration, int attempt) implements MigrationIntent {
    @Override
    public void refuseDownMigrations(ServerInfo server) {
      declaration.refuseDownMigrations(server);
    }
  }

  /** The way back from another migration. */
  record Revert(WorkId original, MigrationIntent originalIntent) implements MigrationIntent {}

  /** Nothing new: the work is known only from the ledger, and is to be ended. */
  record Leftover() implements MigrationIntent {}
}
