package io.tablewright.transfer.copy;

import static java.util.stream.Collectors.toMap;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.lexer.Lexer;
import io.tablewright.schema.lexer.Token;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.CreateTable;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.rows.TargetTable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The ordinary indexes of one target table, taken off while it is empty and put back once it is
 * full. Nothing is stored of them: what the table lacks of its definition is what is left to build.
 */
public record DeferredIndexes(TargetTable target) {
  /** What the online log keeps of an entry besides its columns. */
  private static final int ENTRY_OVERHEAD = 32;

  private static final int FIRST_WITH_SORT_BUFFER = 80027;
  private static final int SORT_BYTES = 32 << 20;

  /** Whether this line of a definition is one that a target may lack until the copy is done. */
  public static boolean mayBeMissing(String line) {
    return line.startsWith("KEY ");
  }

  /** Takes off what it can. The table must be empty. */
  void drop() {
    try (Session session = target.database().ddlSession()) {
      Map<String, String> deferrable = deferrable(new Catalog(session).table(target.name()));
      if (deferrable.isEmpty()) {
        return;
      }
      String drop = alter(Sql.list(deferrable.keySet(), name -> "DROP INDEX " + Sql.name(name)));
      try {
        session.execute(drop);
      } catch (SqlError e) {
        // A server that cannot alter this table online says so here, and the indexes stay.
        e.throwIfEnvironmental();
      }
    }
  }

  /**
   * MySQL lists ordinary indexes in the order in which they were added, so only the last ones can
   * come back to their places. Returns their lines by their names.
   */
  private Map<String, String> deferrable(Table table) {
    Map<String, Index> indexes =
        table.indexes().stream().collect(toMap(Index::name, index -> index));
    Map<String, String> last = new LinkedHashMap<>();
    for (String line : table.create().elements()) {
      List<Token> tokens = Lexer.tokenize(line);
      Index index = mayBeMissing(line) ? indexes.get(tokens.get(1).name()) : null;
      if (index != null
          && index.plain()
          && !target.needed().test(index)
          && index.columns().stream().noneMatch(Column::isGenerated)) {
        last.put(index.name(), line);
      } else if (tokens.get(0).is("KEY", "SPATIAL")) {
        last.clear();
      }
    }
    return last;
  }

  /** The lines of the indexes that are left to build, in order. */
  List<String> missing() {
    if (target.definition().stream().noneMatch(DeferredIndexes::mayBeMissing)) {
      return List.of();
    }
    List<String> present =
        target.database().read(session -> CreateTable.read(session, target.name())).elements();
    return target.definition().stream()
        .filter(line -> mayBeMissing(line) && !present.contains(line))
        .toList();
  }

  void build(List<String> lines) {
    try (Session session = target.database().ddlSession()) {
      if (target.database().server().version() >= FIRST_WITH_SORT_BUFFER) {
        // The default of 1 MiB costs further passes over the sorted runs.
        session.execute(
            "SET innodb_ddl_buffer_size = CAST(GREATEST(@@innodb_ddl_buffer_size, %d) AS UNSIGNED)"
                .formatted(SORT_BYTES));
      }
      session.execute(alter(Sql.list(lines, line -> "ADD " + line)));
    }
  }

  /**
   * How many rows may be synced during a build. MySQL keeps the changes in a log of limited size,
   * and fails the build if that overflows. Half of it is left spare.
   */
  long syncableRows(List<String> lines) {
    try (Session session = target.database().session()) {
      Table table = new Catalog(session).table(target.name());
      long widest =
          lines.stream()
              .mapToLong(
                  line ->
                      bytes(
                          Lexer.tokenize(line).stream()
                              .skip(2)
                              .filter(token -> token.kind() == Token.Kind.QUOTED_NAME)
                              .flatMap(token -> table.column(token.name()).stream())))
              .max()
              .orElse(0);
      long entry = widest + bytes(table.requireKey().columns().stream()) + ENTRY_OVERHEAD;
      // A sync deletes an entry and inserts one.
      return session.number("SELECT @@innodb_online_alter_log_max_size") / (2 * 2 * entry);
    }
  }

  private static long bytes(Stream<Column> columns) {
    return columns.mapToLong(column -> Math.min(3_072, Math.max(8, column.type().bytes()))).sum();
  }

  private String alter(String clauses) {
    return "ALTER TABLE %s %s, ALGORITHM = INPLACE, LOCK = NONE"
        .formatted(target.name().sql(), clauses);
  }
}
