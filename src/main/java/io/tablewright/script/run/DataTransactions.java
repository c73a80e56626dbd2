package io.tablewright.script.run;

import io.tablewright.mysql.connection.Session;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.session.RowLimit;
import io.tablewright.script.session.StatementErrors;
import io.tablewright.script.session.TransactionWatchdog;
import io.tablewright.script.session.UserSession;
import io.tablewright.script.statement.DataStatement;
import io.tablewright.script.statement.ScriptPart;
import io.tablewright.script.statement.StatementKind;
import io.tablewright.transfer.control.Controls;
import java.util.function.Supplier;

/** Runs data statements in transactions that also store the script's record. */
record DataTransactions(
    ScriptShard shard, ScriptRecord record, ScriptPosition position, Supplier<Controls> controls) {

  /** Runs a part as one transaction. {@code bounded} limits its rows and its time. */
  void run(ScriptPart part, boolean bounded) {
    commit(
        part.first(),
        bounded,
        () -> {
          for (SqlStatement statement : part.statements()) {
            StatementErrors.translating(statement, () -> execute(statement, bounded));
            if (StatementKind.of(statement) == StatementKind.DATA
                || part.statements().size() == 1) {
              record.keep(statement);
            }
          }
          record.methods.add("Transaction");
          position.advance(part.to());
        });
  }

  /** Commits the statements together with the record as they leave it. */
  void commit(SqlStatement first, boolean bounded, Runnable statements) {
    Session session = position.user().session();
    Runnable withRecord =
        () -> {
          statements.run();
          shard.history().records().write(session, record);
        };
    session.transaction(
        () -> {
          if (bounded) {
            TransactionWatchdog.limit(
                shard.database(),
                session,
                controls.get().cutover().maxStall(),
                first.place(),
                withRecord);
          } else {
            withRecord.run();
          }
          return 0;
        });
    session.execute("SET wait_timeout = 28800");
  }

  /** Runs one statement, with only the rows that this shard owns. */
  void execute(SqlStatement statement, boolean bounded) {
    UserSession user = position.user();
    if (StatementKind.of(statement) != StatementKind.DATA) {
      user.execute(statement);
      return;
    }
    DataStatement data = DataStatement.read(statement, shard.database().name());
    if (bounded && data.readsRows()) {
      new RowLimit(user).require(statement);
    }
    shard.rows().textFor(statement, data, user).ifPresent(text -> user.execute(statement, text));
  }

  /** Whether the part is one statement that examines too many rows for one transaction. */
  boolean isTooLarge(ScriptPart part) {
    SqlStatement statement = part.first();
    return part.isOneDataStatement()
        && DataStatement.read(statement, shard.database().name()).readsRows()
        && new RowLimit(position.user()).tryEstimate(statement, statement.text()).orElse(0)
            > RowLimit.MAX_ROWS;
  }

  boolean writesOutsideInnoDb(SqlStatement statement) {
    return StatementKind.of(statement) == StatementKind.DATA
        && DataStatement.read(statement, shard.database().name()).tables().stream()
            .map(
                table ->
                    shard
                        .database()
                        .table(table.table())
                        .informationSchemaCondition("TABLE_SCHEMA", "TABLE_NAME"))
            .anyMatch(
                table ->
                    shard
                            .session()
                            .number(
                                "SELECT COUNT(*) FROM information_schema.TABLES WHERE ENGINE <>"
                                    + " 'InnoDB' AND "
                                    + table)
                        > 0);
  }
}
