package io.tablewright.migration.request;

import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.schema.ddl.DownMigrations;
import io.tablewright.schema.diff.declaration.Declaration;
import io.tablewright.schema.lexer.SqlStatement;
import java.util.List;

/** What a migration is asked to do, before that is resolved into statements for a shard. */
public sealed interface MigrationIntent {
  /**
   * Throws a {@code Problem} if the SQL contains another tool's down migration, which would undo
   * the change.
   */
  default void refuseDownMigrations(ServerInfo server) {}

  /** Run these statements, as the user wrote them. */
  record Statements(String sql) implements MigrationIntent {
    @Override
    public void refuseDownMigrations(ServerInfo server) {
      DownMigrations.refuseSections("sql", sql, server.sqlMode(), server.version());
    }
  }

  /**
   * Bring the database to a declared schema.
   *
   * @param attempt the spec's {@code attempt}. Raising it applies the same declaration again, which
   *     a script never is.
   */
  record Schema(Declaration declaration, int attempt) implements MigrationIntent {
    @Override
    public void refuseDownMigrations(ServerInfo server) {
      declaration.refuseDownMigrations(server);
    }
  }

  /** Run these consecutive statements of a script, under the settings that it has at that point. */
  record ScriptStatements(List<SqlStatement> statements, DdlSettings settings)
      implements MigrationIntent {}

  /** Finish, cancel or revert a part of a script that is known only from the ledger. */
  record StoredScriptPart() implements MigrationIntent {}

  /** Revert a completed migration. */
  record Revert(WorkId original, MigrationIntent originalIntent) implements MigrationIntent {}

  /**
   * Finish or cancel work that is known only from the ledger. Nothing new is planned.
   *
   * @param managesPrograms whether the resource allows the work to change stored programs
   */
  record Leftover(boolean managesPrograms) implements MigrationIntent {}
}
