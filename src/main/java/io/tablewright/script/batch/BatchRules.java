package io.tablewright.script.batch;

import io.tablewright.mysql.connection.Database;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.SqlMode;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.key.KeyShape;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.schema.reference.ObjectReference;
import io.tablewright.schema.reference.ObjectReferenceScanner;
import io.tablewright.script.session.UserSession;
import io.tablewright.script.statement.DataClauses;
import io.tablewright.script.statement.DataStatement;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Decides how a data statement is cut. On tables that nobody else writes, the batches must give
 * what the whole statement would. That holds if:
 *
 * <ol>
 *   <li>Each row of the result comes from one row of the table that is cut. That is the written
 *       table of an UPDATE or a DELETE, and the first table of an INSERT's query.
 *   <li>No batch moves a row into another range, where it would be met again.
 *   <li>No batch reads what an earlier one has written.
 * </ol>
 *
 * @param session for the catalog
 * @param definitionOf leads from a live table to the one that has its definition, which in a plan
 *     is a scratch table
 */
public record BatchRules(
    Session session, Database database, UnaryOperator<TableName> definitionOf) {
  private static final String IS_UTC =
      "SELECT IF(@@session.time_zone = 'SYSTEM', @@system_time_zone, @@session.time_zone) IN"
          + " ('UTC', '+00:00')";

  /** Throws a {@link Problem} that says why the statement cannot run in batches, if so. */
  public BatchedStatement cut(SqlStatement statement, UserSession user) {
    BatchSyntax.requireRowByRow(statement);
    DataClauses clauses = DataClauses.read(statement, database.name());
    DataStatement data = DataStatement.read(statement, database.name());
    DataClauses.TableReference reference = tableToCut(statement, clauses);
    Table table = definition(statement, reference.name());
    if (table.identifyingKeys().isEmpty()) {
      throw BatchRefusal.of(
          statement, reference.name().table() + " has no key that identifies its rows");
    }
    TableName written = data.inserts() ? data.tables().get(0) : reference.name();
    definition(statement, written);
    if (data.verb().equals("UPDATE")) {
      requireKeyUnchanged(statement, clauses, table);
    }
    if (countUses(statement.tokens(), folded(written), new HashSet<>()) > 1) {
      throw BatchRefusal.of(
          statement,
          "it may read %s a second time, and would see what earlier batches have written"
              .formatted(written.table()));
    }
    for (TableName child : changedByCascades(folded(written), data, new HashSet<>())) {
      if (!child.equals(folded(written))
          && countUses(statement.tokens(), child, new HashSet<>()) > 0) {
        throw BatchRefusal.of(
            statement,
            "it reads %s, which the cascades of earlier batches may have changed"
                .formatted(child.table()));
      }
    }
    return new BatchedStatement(
        statement, clauses, reference, table, usableKey(statement, table, user));
  }

  private DataClauses.TableReference tableToCut(SqlStatement statement, DataClauses clauses) {
    List<DataClauses.TableReference> tables = clauses.tables();
    if (tables.isEmpty()) {
      throw BatchRefusal.of(statement, "its rows do not come from a table that it names first");
    }
    List<Optional<DataClauses.TableReference>> written =
        clauses.written(
            database.server()::fold,
            (table, column) ->
                isView(table) ? tables.size() == 1 : read(table).column(column).isPresent());
    if (written.size() > 1) {
      throw BatchRefusal.of(statement, "it writes more than one table");
    }
    return written.isEmpty()
        ? tables.get(0)
        : written
            .get(0)
            .orElseThrow(
                () ->
                    BatchRefusal.of(
                        statement,
                        "the table that it writes is not in its list of tables, or is in"
                            + " parentheses there"));
  }

  private Table definition(SqlStatement statement, TableName name) {
    if (isView(name)) {
      throw BatchRefusal.of(statement, name.table() + " is a view");
    }
    Table table = read(name);
    if (!table.engine().equals("InnoDB")) {
      throw BatchRefusal.of(statement, name.table() + " does not use InnoDB");
    }
    return table;
  }

  private boolean isView(TableName name) {
    return new Catalog(session).isView(definitionOf.apply(folded(name)));
  }

  private Table read(TableName name) {
    return new Catalog(session).table(definitionOf.apply(folded(name)));
  }

  private TableName folded(TableName name) {
    return new TableName(
        database.server().fold(name.database()), database.server().fold(name.table()));
  }

  /** Collects the live tables that foreign keys may change when the statement writes this table. */
  private Set<TableName> changedByCascades(
      TableName parent, DataStatement data, Set<TableName> found) {
    boolean isWritten = found.isEmpty();
    boolean deletes = data.verb().equals("DELETE") || data.verb().equals("REPLACE");
    for (ForeignKey key : new Catalog(session).foreignKeysTo(parent)) {
      boolean assigned =
          key.parentColumns().stream()
              .anyMatch(column -> data.assignedColumns().contains(column.toLowerCase(Locale.ROOT)));
      boolean acts =
          isWritten
              ? (deletes && key.actsOnDelete()) || (assigned && key.actsOnUpdate())
              : key.cascades();
      if (acts && found.add(folded(key.child()))) {
        changedByCascades(key.child(), data, found);
      }
    }
    return found;
  }

  private void requireKeyUnchanged(SqlStatement statement, DataClauses clauses, Table table) {
    List<Trigger> triggers = Trigger.of(session, table.name());
    for (Column column : table.requireKey().columns()) {
      List<Token> definition = Lexer.tokenize(column.definition());
      if (clauses.assigned().stream()
          .anyMatch(name -> name.get(name.size() - 1).equalsIgnoreCase(column.name()))) {
        throw BatchRefusal.of(statement, "it assigns the key column " + column);
      }
      if (column.isGenerated() || definition.stream().anyMatch(token -> token.is("UPDATE"))) {
        throw BatchRefusal.of(statement, "an update may change the key column " + column);
      }
      for (Trigger trigger : triggers) {
        if (trigger.firing().equals("BEFORE UPDATE") && mayAssign(trigger, column)) {
          throw BatchRefusal.of(
              statement,
              "trigger %s may change the key column %s".formatted(trigger.name(), column));
        }
      }
    }
  }

  /** Looks for {@code SET NEW.column =}, also later in the list. */
  private boolean mayAssign(Trigger trigger, Column column) {
    List<Token> body = tokenize(trigger.body(), trigger.sqlMode());
    return IntStream.range(1, body.size() - 3)
        .anyMatch(
            i ->
                body.get(i - 1).is("SET", ",")
                    && body.get(i).name().equalsIgnoreCase("NEW")
                    && body.get(i + 2).name().equalsIgnoreCase(column.name())
                    && body.get(i + 3).is("=", ":"));
  }

  private List<Token> tokenize(String program, String sqlMode) {
    return Lexer.tokenize(program, SqlMode.parse(sqlMode), database.server().version());
  }

  /**
   * Counts the places that name the table, also in the views and routines that are used. A routine
   * whose body the account may not read counts as one.
   */
  private int countUses(List<Token> tokens, TableName table, Set<ObjectReference> opened) {
    int uses = 0;
    for (ObjectReference reference : ObjectReferenceScanner.scanWithRepeats(tokens)) {
      TableName name = folded(reference.resolve(database.name()));
      if (reference.kind() == ObjectReference.Kind.TABLE && name.equals(table)) {
        uses++;
      } else if (opened.add(reference)) {
        uses += usesInside(reference, name, table, opened);
      }
    }
    return uses;
  }

  private int usesInside(
      ObjectReference reference, TableName name, TableName table, Set<ObjectReference> opened) {
    if (reference.kind() == ObjectReference.Kind.TABLE) {
      Catalog catalog = new Catalog(session);
      return catalog.isView(name)
          ? countUses(Lexer.tokenize(catalog.viewText(name)), table, opened)
          : 0;
    }
    return StoredProgram.read(session, ProgramHeader.Type.valueOf(reference.kind().name()), name)
        .map(
            routine ->
                routine.create().isEmpty()
                    ? 1
                    : countUses(tokenize(routine.create(), routine.sqlMode()), table, opened))
        .orElse(0);
  }

  /**
   * A bound on a TIMESTAMP column is exact only in UTC. In another time zone, only the key's
   * columns before such a column are used.
   */
  private static KeyShape usableKey(SqlStatement statement, Table table, UserSession user) {
    KeyShape key = KeyShape.of(table.requireKey());
    if (!key.has(TypeFamily.TIMESTAMP) || user.session().number(IS_UTC) == 1) {
      return key;
    }
    List<KeyPart> leading =
        key.parts().stream()
            .takeWhile(part -> part.column().family() != TypeFamily.TIMESTAMP)
            .toList();
    if (leading.isEmpty()) {
      throw BatchRefusal.of(
              statement,
              "the key begins with a TIMESTAMP column, and the session's time zone is not UTC")
          .withRemedy("Put SET time_zone = '+00:00' before it.");
    }
    return new KeyShape(leading);
  }
}
