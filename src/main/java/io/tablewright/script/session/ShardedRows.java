package io.tablewright.script.session;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.SqlStatement;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.lexer.TokenCursor;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.script.statement.DataClauses;
import io.tablewright.script.statement.DataStatement;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Sharding;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Keeps a data statement from putting a row on the wrong shard. Every shard runs the statement, so
 * an INSERT into a sharded table is cut down to the rows that this shard owns.
 */
public record ShardedRows(Sharding sharding, KeyRange range, Catalog catalog) {
  private static final String KEYS = TableName.OWN_PREFIX + "sharding_values";

  /** The listed rows of an INSERT, and the expression that each has for the sharding column. */
  private record Rows(List<List<Token>> rows, List<List<Token>> values) {}

  /** The text that this shard must run, or nothing if it owns none of the rows. */
  public Optional<String> textFor(SqlStatement statement, DataStatement data, UserSession user) {
    if (data.tables().stream()
            .filter(table -> isSharded(statement, data, table, name -> name))
            .toList()
            .isEmpty()
        || !data.inserts()) {
      return Optional.of(statement.text());
    }
    TableName table = data.tables().get(0);
    Column column = column(statement, table);
    Rows listed = rows(statement, data, catalog.table(table), column);
    Session session = user.session();
    session.execute("DROP TEMPORARY TABLE IF EXISTS " + KEYS);
    // MySQL converts each value to the column's type, as it will in the table itself.
    session.execute(
        "CREATE TEMPORARY TABLE %s (n INT PRIMARY KEY) SELECT 0 AS n, %s AS v FROM %s LIMIT 0"
            .formatted(KEYS, column.sql(), table.sql()));
    user.execute(
        statement,
        "INSERT INTO %s VALUES %s"
            .formatted(
                KEYS,
                Sql.list(
                    IntStream.range(0, listed.rows().size()).boxed().toList(),
                    i -> "(%d, %s)".formatted(i, text(statement, listed.values().get(i))))));
    List<String> owned = new ArrayList<>();
    session.query(
        "SELECT n, v%s FROM %s ORDER BY n"
            .formatted(column.family() == TypeFamily.INTEGER ? " + 0" : "", KEYS),
        row -> {
          if (column.isAutoIncrement() && (row.bytes(1) == null || row.text(1).equals("0"))) {
            throw refusal(
                statement,
                "leaves the sharding column %s to auto-increment".formatted(column.name()));
          }
          byte[] id =
              sharding
                  .function()
                  .keyspaceId(row.bytes(1))
                  .orElseThrow(() -> refusal(statement, "has a row that belongs to no shard"));
          return range.contains(id)
              && owned.add(text(statement, listed.rows().get((int) row.number(0))));
        });
    List<Token> last = listed.rows().get(listed.rows().size() - 1);
    return owned.isEmpty()
        ? Optional.empty()
        : Optional.of(
            statement.source().substring(statement.start(), listed.rows().get(0).get(0).start())
                + String.join(", ", owned)
                + statement.source().substring(last.get(last.size() - 1).end(), statement.end()));
  }

  /**
   * Throws a {@link Problem} for what {@link #textFor} would refuse, as far as the text alone shows
   * it.
   */
  public void require(
      SqlStatement statement, DataStatement data, UnaryOperator<TableName> definitionOf) {
    for (TableName table : data.tables()) {
      if (isSharded(statement, data, table, definitionOf) && data.inserts()) {
        rows(
            statement,
            data,
            catalog.table(definitionOf.apply(table)),
            column(statement, definitionOf.apply(table)));
      }
    }
  }

  /** Refuses an EXECUTE of a data statement, whose rows cannot be divided among the shards. */
  public void refuseIfSharded(SqlStatement execute) {
    if (!range.equals(KeyRange.ALL)) {
      throw refusal(execute, "executes a prepared data statement");
    }
  }

  /** A table that cannot be ruled out, such as one in parentheses, counts as written. */
  private boolean mayWrite(
      SqlStatement statement,
      DataStatement data,
      TableName table,
      UnaryOperator<TableName> definitionOf) {
    if (data.tables().size() == 1) {
      return true;
    }
    DataClauses clauses = DataClauses.read(statement, table.database());
    return clauses.tables().stream().noneMatch(listed -> listed.name().equals(table))
        || clauses
            .written(
                name -> name.toLowerCase(Locale.ROOT),
                (name, column) ->
                    name.equals(table)
                        && catalog.table(definitionOf.apply(name)).column(column).isPresent())
            .stream()
            .flatMap(Optional::stream)
            .anyMatch(written -> written.name().equals(table));
  }

  private boolean isSharded(
      SqlStatement statement,
      DataStatement data,
      TableName table,
      UnaryOperator<TableName> definitionOf) {
    if (range.equals(KeyRange.ALL)) {
      return false;
    }
    if (sharding.referenceTables().contains(table.table())) {
      Set<String> tables =
          data.readsRows() ? Set.copyOf(catalog.tables(table.database())) : Set.of();
      if (mayWrite(statement, data, table, definitionOf)
          && statement.tokens().stream()
              .anyMatch(
                  token ->
                      token.isName()
                          && tables.contains(token.name())
                          && !sharding.referenceTables().contains(token.name()))) {
        throw refusal(
            statement,
            "writes the reference table %s from a sharded table, which would give each shard other rows"
                .formatted(table.table()));
      }
      return false;
    }
    String column = sharding.columnOf(table.table());
    if (data.assignedColumns().contains(column.toLowerCase(Locale.ROOT))) {
      throw refusal(
          statement,
          "assigns the sharding column %s, which could leave a row on the wrong shard"
              .formatted(column));
    }
    return true;
  }

  private Column column(SqlStatement statement, TableName table) {
    return catalog
        .table(table)
        .column(sharding.columnOf(table.table()))
        .orElseThrow(
            () ->
                Problem.failure(
                        Reason.InvalidShardingColumn,
                        "The statement at %s inserts into %s, which has no sharding column."
                            .formatted(statement.place(), table.table()))
                    .withRemedy(
                        "Name one under sharding.tables in the Keyspace, or make it a reference"
                            + " table."));
  }

  private static Rows rows(SqlStatement statement, DataStatement data, Table table, Column column) {
    TokenCursor cursor = new TokenCursor(data.afterTables());
    List<String> names = table.columns().stream().map(Column::name).toList();
    if (cursor.peek().is("(")) {
      names =
          items(cursor.group()).stream().map(item -> new TokenCursor(item).peek().name()).toList();
    }
    int position =
        names.stream()
            .map(name -> name.toLowerCase(Locale.ROOT))
            .toList()
            .indexOf(column.name().toLowerCase(Locale.ROOT));
    if (position < 0 || !(cursor.accept("VALUES") || cursor.accept("VALUE"))) {
      throw refusal(
          statement,
          "does not list the sharding column %s of each row after VALUES".formatted(column.name()));
    }
    Rows listed = new Rows(new ArrayList<>(), new ArrayList<>());
    do {
      List<Token> row = cursor.group();
      List<Token> value =
          row.size() > 2 && items(row).size() == names.size()
              ? items(row).get(position)
              : List.of();
      if (value.isEmpty() || value.stream().anyMatch(token -> token.is("(", "@", "DEFAULT"))) {
        throw refusal(
            statement,
            "has a row whose sharding column %s is not a literal".formatted(column.name()));
      }
      listed.rows().add(row);
      listed.values().add(value);
    } while (cursor.accept(","));
    return listed;
  }

  private static List<List<Token>> items(List<Token> parenthesized) {
    return Lexer.split(parenthesized.subList(1, Math.max(1, parenthesized.size() - 1)), ",");
  }

  private static String text(SqlStatement statement, List<Token> tokens) {
    return statement.source().substring(tokens.get(0).start(), tokens.get(tokens.size() - 1).end());
  }

  private static Problem refusal(SqlStatement statement, String fault) {
    return Problem.failure(
            Reason.UnsupportedStatement,
            "The Keyspace is sharded, and the statement at %s %s."
                .formatted(statement.place(), fault))
        .withRemedy(
            "Insert rows with literal values for the sharding column, and never change that"
                + " column.");
  }
}
