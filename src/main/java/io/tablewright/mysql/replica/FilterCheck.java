package io.tablewright.mysql.replica;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.sql.TableName;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * Refuses statements that would stop a replica whose filters are known. A replica applies or skips
 * a statement as a whole, and stops if one that it applies names a table that it lacks.
 */
public final class FilterCheck {
  /** A filter, with the words that name its server and its rules. */
  private record DescribedFilter(String subject, ReplicationFilter filter) {}

  private final List<DescribedFilter> filters = new ArrayList<>();

  private final List<Replica> replicas;

  public FilterCheck(AttachedReplicas attached) {
    replicas = attached.replicas();
    for (Replica replica : attached.replicas()) {
      for (ReplicationFilter filter : replica.filters()) {
        filters.add(
            new DescribedFilter(
                "Replica %s has %s".formatted(replica.name(), filter.asOptions("replicate")),
                filter));
      }
    }
    if (!attached.replicas().isEmpty() && !attached.binlogFilter().isEmpty()) {
      filters.add(
          new DescribedFilter(
              "The primary of replica %s has %s"
                  .formatted(
                      attached.replicas().get(0).name(),
                      attached.binlogFilter().asOptions("binlog")),
              attached.binlogFilter()));
    }
  }

  /** Whether any filter is known. If not, every check passes. */
  public boolean hasFilters() {
    return !filters.isEmpty();
  }

  /**
   * Requires that each replica has all of the tables or none, as a statement that renames or drops
   * them together needs.
   *
   * @param purpose a clause that says why the tables belong together
   */
  public void requireAlike(Collection<TableName> tables, String purpose) {
    for (DescribedFilter described : filters) {
      tables.stream()
          .filter(described.filter()::passes)
          .findFirst()
          .ifPresent(applied -> requirePassing(described, applied, tables, purpose));
    }
  }

  /**
   * Requires that each replica that has the table or view {@code dependent} also has {@code used}.
   */
  public void requireAvailable(TableName dependent, Collection<TableName> used, String purpose) {
    filters.stream()
        .filter(described -> described.filter().passes(dependent))
        .forEach(described -> requirePassing(described, dependent, used, purpose));
  }

  private static void requirePassing(
      DescribedFilter described, TableName applied, Collection<TableName> tables, String purpose) {
    for (TableName table : tables) {
      if (!described.filter().passes(table)) {
        throw refusal(
            described,
            "%s is replicated and %s is not, but %s".formatted(applied, table, purpose),
            applied.database().equals(table.database())
                ? "Give both tables the same rule, for example with replicate-wild-do-table=%s.%%."
                    .formatted(table.database())
                : "Give both databases the same rule. Scratch databases need"
                    + " replicate-wild-do-table or replicate-wild-ignore-table with the pattern"
                    + " \\_tw\\_%.%, since their names vary.");
      }
    }
  }

  /** Requires that each replica that creates a table in a new database has created the database. */
  public void requireDatabaseFor(TableName table) {
    for (DescribedFilter described : filters) {
      if (described.filter().passes(table)
          && !described.filter().passesDatabase(table.database())) {
        throw refusal(
            described,
            "the scratch table %s is replicated and its database is not".formatted(table),
            "Name the database in each replicate-wild-do-table pattern.");
      }
    }
  }

  /** Requires that each replica that creates or alters a stored program has its database. */
  public void requireDatabaseForPrograms(String database) {
    for (DescribedFilter described : filters) {
      if (described.filter().passesDatabaseRules(database)
          && !described.filter().passesDatabase(database)) {
        throw refusal(
            described,
            "the stored programs of %s are replicated and the database is not".formatted(database),
            "Filter that database with replicate-ignore-db, or leave storedPrograms out.");
      }
    }
  }

  /**
   * Requires that no replica applies DDL to a table that it lacks, because of the default database.
   */
  public void requireDdlFrom(String defaultDatabase, Collection<TableName> tables) {
    for (DescribedFilter described : filters) {
      for (TableName table : tables) {
        if (described.filter().passesStatement(defaultDatabase, table)
            && !described.filter().passes(table)) {
          throw refusal(
              described,
              "%s is not replicated, but the statements that move its foreign keys to %s are"
                  .formatted(table, defaultDatabase),
              "Replicate both databases, or filter with replicate-wild-do-table or"
                  + " replicate-wild-ignore-table.");
        }
      }
    }
  }

  /** Requires that no replica renames the database, since it renames it in rows but not in DDL. */
  public void requireNoRewrite(String database) {
    for (DescribedFilter described : filters) {
      if (described.filter().rewrites(database)) {
        throw refusal(
            described,
            "rows of %s go to another database, but Tablewright's DDL does not".formatted(database),
            "Replicate the database under its own name.");
      }
    }
  }

  /**
   * Requires that no replica refuses to create {@code created}, a table like {@code original} that
   * has no primary key.
   */
  public void requireCreatableWithoutPrimaryKey(TableName created, TableName original) {
    for (Replica replica : replicas) {
      if (replica.requiresPrimaryKeys()
          && replica.filters().stream().allMatch(filter -> filter.passes(created))) {
        throw Problem.failure(
                Reason.NoUsableKey,
                "Replica %s has REQUIRE_TABLE_PRIMARY_KEY_CHECK = ON, and would stop at a copy of %s, which has no primary key."
                    .formatted(replica.name(), original))
            .nothingChanged()
            .withRemedy("Set that option to STREAM until the work has ended.")
            .withRetryHint();
      }
    }
  }

  private static Problem refusal(DescribedFilter described, String conflict, String remedy) {
    return Problem.failure(
            Reason.ReplicaFiltered,
            "%s, so this work would break replication: %s."
                .formatted(described.subject(), conflict))
        .nothingChanged()
        .withRemedy(remedy)
        .withRetryHint();
  }
}
