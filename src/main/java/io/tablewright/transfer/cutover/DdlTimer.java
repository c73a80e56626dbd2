package io.tablewright.transfer.cutover;

import static java.util.stream.Collectors.toMap;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.replica.FilterCheck;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.catalog.EmptyCopy;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Estimates how long DDL on the tables of one database takes under the cutover's lock. An ordinary
 * table takes milliseconds. A partitioned one takes about as long for each partition, so a RENAME
 * of an empty copy is timed.
 */
public final class DdlTimer {
  /** The estimate for one statement on a table without partitions, or one table in a RENAME. */
  public static final Duration STATEMENT_TIME = Duration.ofMillis(10);

  private static final int MIN_PARTITIONS_TIMED = 16;

  /** A timing that was taken on a busy server must not postpone the cutover for ever. */
  private static final Duration TIMING_LIFETIME = Duration.ofMinutes(10);

  /**
   * What decides the time: each index of each partition has its own rows in the data dictionary.
   */
  private record Shape(long partitions, int indexes) {}

  private record Timing(Duration duration, Instant taken) {}

  private final OwnedDatabase database;
  private final Map<Shape, Timing> timings = new HashMap<>();

  public DdlTimer(OwnedDatabase database) {
    this.database = database;
  }

  /**
   * Estimates what partitions add to one RENAME or in-place ALTER of each table. A table counts as
   * often as it is listed.
   */
  public Duration partitionTime(List<TableName> tables) {
    if (tables.isEmpty()) {
      return Duration.ZERO;
    }
    timings
        .values()
        .removeIf(timing -> timing.taken().plus(TIMING_LIFETIME).isBefore(Instant.now()));
    try (Session session = database.session()) {
      Map<TableName, Long> partitions = partitionCounts(session, tables);
      Duration total = Duration.ZERO;
      for (TableName table : tables) {
        long count = partitions.getOrDefault(table, 0L);
        if (count >= MIN_PARTITIONS_TIMED) {
          Shape shape = new Shape(count, new Catalog(session).table(table).indexes().size());
          total =
              total.plus(timings.computeIfAbsent(shape, _shape -> timeRename(table)).duration());
        }
      }
      return total;
    }
  }

  private static Map<TableName, Long> partitionCounts(Session session, List<TableName> tables) {
    return session
        .query(
            "SELECT TABLE_SCHEMA, TABLE_NAME, COUNT(*) FROM information_schema.PARTITIONS WHERE PARTITION_NAME IS NOT NULL AND TABLE_SCHEMA IN (%s) GROUP BY 1, 2"
                .formatted(
                    Sql.list(
                        tables.stream().map(TableName::database).distinct().toList(), Sql::text)),
            row -> Map.entry(new TableName(row.text(0), row.text(1)), row.number(2)))
        .stream()
        .collect(toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  /**
   * Times a RENAME of an empty copy, and adds half, because the server may be busier during the
   * cutover.
   */
  private Timing timeRename(TableName table) {
    List<TableName> copies = scratchTables(database);
    try (Session session = database.ddlSession()) {
      dropScratchTables(database, session);
      new EmptyCopy(session, table, copies.get(0))
          .create(new FilterCheck(database.replicas().get()));
      long start = System.nanoTime();
      session.execute("RENAME TABLE %s TO %s".formatted(copies.get(0).sql(), copies.get(1).sql()));
      Duration took = Duration.ofNanos(System.nanoTime() - start);
      dropScratchTables(database, session);
      return new Timing(took.plus(took.dividedBy(2)), Instant.now());
    }
  }

  private static List<TableName> scratchTables(OwnedDatabase database) {
    String prefix = TableName.OWN_PREFIX + database.ledger().work().id();
    return List.of(database.table(prefix + "_timing_a"), database.table(prefix + "_timing_b"));
  }

  /** Drops the empty copies, including those of a process that died while timing. */
  public static void dropScratchTables(OwnedDatabase database, Session session) {
    scratchTables(database).stream()
        .filter(new Catalog(session)::exists)
        .forEach(table -> session.execute("DROP TABLE " + table.sql()));
  }
}
