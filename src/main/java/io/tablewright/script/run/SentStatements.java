package io.tablewright.script.run;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.statement.Script;
import io.tablewright.script.statement.StatementKind;
import io.tablewright.script.statement.StatementRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Decides after a crash whether a statement that commits by itself has run. The takeover has ended
 * the connection that sent it, and DDL is atomic, so it has run if what it changes is no longer as
 * it was. If that is as it was, the statement has not run or made no difference, and runs again.
 */
public record SentStatements(ScriptShard shard) {

  /** A digest of what the statement changes, or an empty text if that would not show its effect. */
  String fingerprint(SqlStatement statement, StatementKind kind) {
    String database = shard.database().name();
    Optional<ProgramHeader> program = ProgramHeader.read(statement.tokens());
    List<String> lines = new ArrayList<>();
    if (program.isPresent() && program.get().type() == ProgramHeader.Type.TRIGGER) {
      lines.add(
          shard.catalog().triggerTables(database).getOrDefault(program.get().name().table(), ""));
    } else if (program.isPresent()) {
      // An event that runs once may have run and dropped itself by now.
      if (program.get().creates()
          && new TokenCursor(program.get().rest()).accept("ON", "SCHEDULE", "AT")) {
        return "";
      }
      StoredProgram.read(shard.session(), program.get().type(), program.get().name().in(database))
          .ifPresent(present -> lines.add(present.create()));
    } else if (kind == StatementKind.TABLE_CHANGE) {
      DdlScript.parse(List.of(statement), database, shard.database().server()).stream()
          .flatMap(ddl -> ddl.targets().stream())
          .forEach(table -> lines.add(definition(table)));
    } else if (kind == StatementKind.CREATE_FROM_QUERY) {
      lines.add(
          definition(shard.database().table(StatementRules.createdTable(statement, "").table())));
    } else if (kind == StatementKind.ALTER_DATABASE) {
      lines.add(databaseCollation());
    } else if (kind != StatementKind.ANALYZE) {
      return "";
    }
    return Digests.of(lines);
  }

  private String definition(TableName name) {
    Catalog catalog = shard.catalog();
    return catalog.isView(name)
        ? catalog.viewText(name)
        : Digests.listText(catalog.createTableLines(name));
  }

  String databaseCollation() {
    return shard
        .session()
        .text(
            "SELECT DEFAULT_COLLATION_NAME FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = "
                + Sql.text(shard.database().name()));
  }

  /** Settles the record's sent statement, if it has one, or stalls until the user has. */
  public void settle(ScriptRecord record, Script script, int attempt) {
    ScriptRecord.Sent sent = record.sent;
    if (sent == null) {
      return;
    }
    boolean replaced = !script.digestBefore(sent.to()).equals(sent.digest());
    if (replaced && !sent.fingerprint().isEmpty()) {
      throw Problem.needsAction(
              Reason.HistoryConflict,
              "A statement of %s was interrupted, and has been edited since."
                  .formatted(record.subject()))
          .withRemedy("Restore it, so that it can be finished.");
    }
    if (sent.fingerprint().isEmpty() && !replaced && attempt <= sent.attempt()) {
      throw Problem.needsAction(
              Reason.StatementInDoubt,
              "The statement at %s was interrupted on %s, and nothing shows how much of it has run."
                  .formatted(script.statement(sent.to() - 1).place(), shard.database()))
          .withRemedy(
              "Check its effect. Raise attempt to run it again, or replace it with DO 0 to go on"
                  + " after it.");
    }
    if (sent.fingerprint().isEmpty()) {
      record.methods.add("Direct");
    } else {
      SqlStatement statement = script.statement(sent.to() - 1);
      if (!fingerprint(statement, StatementKind.of(statement)).equals(sent.fingerprint())) {
        Optional.ofNullable(sent.undo()).ifPresent(record.undo::add);
        record.methods.add("Direct");
        record.advance(sent.to(), sent.digest());
      }
    }
    record.sent = null;
    shard.write(record);
  }
}
