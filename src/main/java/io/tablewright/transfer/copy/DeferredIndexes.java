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
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Drops the non-unique secondary indexes of one empty target table, and builds them after the copy,
 * which is faster than maintaining them row by row. No state is stored: the indexes to build are
 * those in the planned definition that the table lacks.
 */
public record DeferredIndexes(TargetTable target) {
  private static final Logger LOG = LoggerFactory.getLogger(DeferredIndexes.class);

  /** The bytes that an entry takes in InnoDB's online DDL log, besides its columns. */
  private static final int ENTRY_OVERHEAD = 32;

  private static final int FIRST_VERSION_WITH_SORT_BUFFER = 80027;
  private static final int SORT_BUFFER_BYTES = 32 << 20;

  /** Whether this line of a definition is one that a target may lack until the copy is done. */
  public static boolean mayBeMissing(String line) {
    return line.startsWith("KEY ");
  }

  /** Drops the indexes that can be deferred. The table must be empty. */
  void drop() {
    try (Session session = target.database().ddlSession()) {
      Map<String, String> deferrable = deferrable(new Catalog(session).table(target.name()));
      if (deferrable.isEmpty()) {
        return;
      }
      String drop = alter(Sql.list(deferrable.keySet(), name -> "DROP INDEX " + Sql.name(name)));
      try {
        session.execute(drop);
        LOG.info(
            "Deferred indexes {} of {} until after the copy", deferrable.keySet(), target.name());
      } catch (SqlError e) {
        // If the server cannot alter this table online, the indexes stay and the copy
        // maintains them.
        e.throwIfEnvironmental();
        LOG.info(
            "Keeping the indexes of {} during the copy: dropping them failed with MySQL error {}",
            target.name(),
            e.code());
      }
    }
  }

  /**
   * Returns the definition lines of the deferrable indexes, by index name. MySQL lists non-unique
   * indexes in the order of their creation, so only the trailing indexes can be rebuilt without
   * changing the definition.
   */
  private Map<String, String> deferrable(Table table) {
    Map<String, Index> indexes =
        table.indexes().stream().collect(toMap(Index::name, index -> index));
    Map<String, String> trailing = new LinkedHashMap<>();
    for (String line : table.create().elements()) {
      List<Token> tokens = Lexer.tokenize(line);
      Index index = mayBeMissing(line) ? indexes.get(tokens.get(1).name()) : null;
      if (index != null
          && index.plain()
          && !target.needed().test(index)
          && index.columns().stream().noneMatch(Column::isGenerated)) {
        trailing.put(index.name(), line);
      } else if (tokens.get(0).is("KEY", "SPATIAL")) {
        trailing.clear();
      }
    }
    return trailing;
  }

  /** Returns the definition lines of the indexes that remain to be built, in order. */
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

  /**
   * Builds the indexes with these definition lines in one online ALTER, on at most this many of the
   * server's threads.
   */
  void build(List<String> lines, int maxThreads) {
    List<String> names = lines.stream().map(line -> Lexer.tokenize(line).get(1).name()).toList();
    LOG.info("Building indexes {} of {}", names, target.name());
    long start = System.nanoTime();
    try (Session session = target.database().ddlSession()) {
      if (target.database().server().version() >= FIRST_VERSION_WITH_SORT_BUFFER) {
        // The default of 1 MiB costs further passes over the sorted runs.
        session.execute(
            "SET innodb_ddl_buffer_size = CAST(GREATEST(@@innodb_ddl_buffer_size, %d) AS UNSIGNED), innodb_ddl_threads = CAST(LEAST(@@innodb_ddl_threads, %2$d) AS UNSIGNED), innodb_parallel_read_threads = CAST(LEAST(@@innodb_parallel_read_threads, %2$d) AS UNSIGNED)"
                .formatted(SORT_BUFFER_BYTES, maxThreads));
      }
      session.execute(alter(Sql.list(lines, line -> "ADD " + line)));
    }
    LOG.info(
        "Built indexes {} of {} in {} ms",
        names,
        target.name(),
        Duration.ofNanos(System.nanoTime() - start).toMillis());
  }

  /**
   * Returns how many rows may be synced while these indexes are built. InnoDB buffers concurrent
   * changes in a log of innodb_online_alter_log_max_size, and fails the build if that log
   * overflows. Half of the log is kept in reserve.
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
      long entry =
          widest + bytes(table.key().orElse(Index.NONE).columns().stream()) + ENTRY_OVERHEAD;
      // Each synced row logs two entries, a delete and an insert.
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
