package io.tablewright.migration.cutover;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.migration.columns.ColumnMapping;
import io.tablewright.migration.copy.TableCopies;
import io.tablewright.migration.journal.MigrationNames;
import io.tablewright.migration.journal.SwapPlan;
import io.tablewright.migration.preflight.Preflight;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.LockingSession;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.AutoIncrements;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.InPlaceDdl;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.cutover.DdlTimer;
import java.math.BigInteger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One cutover attempt on one shard. The constructor does all that is possible before the lock: it
 * repeats the preflight checks, lists the tables to lock, builds the swap's statements and
 * estimates their duration. {@link MigrationCutover} lists the steps of the whole cutover.
 */
public final class ShardCutover {
  private static final Pattern PARTITION = Pattern.compile("(?i)\\bPARTITION\\b");

  private final OwnedDatabase database;
  private final TableCopies copies;
  private final SwapPlan plan;
  private final Set<TableName> locked = new LinkedHashSet<>();
  private final StatementBatch batch;
  private final Duration commitTime;

  /**
   * {@code swappedAt} receives the binlog position after the swap and before any further write,
   * from which a revert starts streaming.
   */
  public ShardCutover(
      OwnedDatabase database,
      TableCopies copies,
      DdlTimer ddlTimer,
      Consumer<BinlogPosition> swappedAt) {
    this.database = database;
    this.copies = copies;
    plan = copies.journal().swap();
    MigrationNames names = MigrationNames.of(database);
    try (Session session = database.session()) {
      if (!copies.all().isEmpty() && !database.server().hasSameSettings(session)) {
        throw Problem.waiting(
            Reason.ServerError,
            "The time zone or the SQL mode of %s has changed, so its rows will be verified again."
                .formatted(database));
      }
      Preflight.beforeSwap(database, session, copies.journal());
      requireEmptyPartitions(session);
      if (!plan.lockless()) {
        lockTablesInUse(new Catalog(session));
      }
      boolean blocksWriters = !locked.isEmpty();
      plan.incoming().stream()
          .filter(_incoming -> !plan.lockless())
          .forEach(incoming -> locked.add(incoming.currentName()));
      copies.all().forEach(copy -> locked.addAll(copy.transfer().helperTables()));
      if (plan.needsSentinel()) {
        locked.add(names.sentinel(false));
      }
      if (!plan.guards().isEmpty()) {
        locked.add(names.guardSwitch().table());
      }
      TableSwap swap = new TableSwap(session, plan, names);
      batch =
          swap.addAlterations(
              plan.lockless() ? new StatementBatch().add("UNLOCK TABLES") : new StatementBatch());
      if (plan.direct() && !plan.lockless()) {
        batch.add("DO RELEASE_ALL_LOCKS()").add(LockingSession.lockStatement(tables()));
      }
      swap.addSwap(batch);
      commitTime =
          blocksWriters && !plan.direct()
              ? estimate(ddlTimer, batch.size() + swap.renames().size() / 2 - 1)
              : Duration.ZERO;
    }
    if (!copies.all().isEmpty()) {
      batch.addQuery(
          BinlogPosition.statusStatement(database.server().version()),
          row -> swappedAt.accept(BinlogPosition.of(row)));
    }
  }

  /** Estimates how long the swap's statements will block writers. */
  private Duration estimate(DdlTimer ddlTimer, int statements) {
    List<TableName> rewritten = new ArrayList<>();
    plan.outgoing().forEach(outgoing -> rewritten.add(outgoing.table()));
    plan.incoming().forEach(incoming -> rewritten.add(incoming.currentName()));
    plan.incoming().stream()
        .filter(incoming -> !incoming.currentName().equals(incoming.stagedName()))
        .forEach(incoming -> rewritten.add(incoming.currentName()));
    plan.alterations().forEach(alteration -> rewritten.add(alteration.table()));
    // Changing a trigger or the auto-increment counter only reopens the table, which takes a
    // fraction of the time of a RENAME.
    List<TableName> reopened = new ArrayList<>();
    plan.guards().forEach(guard -> reopened.add(guard.table()));
    plan.outgoing()
        .forEach(
            outgoing -> outgoing.triggers().forEach(_trigger -> reopened.add(outgoing.table())));
    plan.incoming()
        .forEach(
            incoming ->
                incoming.triggers().forEach(_trigger -> reopened.add(incoming.currentName())));
    plan.triggerChangesInPlace()
        .forEach(
            change ->
                reopened.addAll(
                    Collections.nCopies(
                        change.before().size() + change.after().size(), change.table())));
    copies.all().forEach(copy -> reopened.add(copy.entry().shadow()));
    long partitionsNamed =
        plan.alterations().stream()
            .flatMap(alteration -> PARTITION.matcher(alteration.sql()).results())
            .count();
    return DdlTimer.STATEMENT_TIME
        .multipliedBy(statements + partitionsNamed)
        .plus(ddlTimer.partitionTime(rewritten))
        .plus(ddlTimer.partitionTime(reopened).dividedBy(8));
  }

  private void lockTablesInUse(Catalog catalog) {
    plan.outgoing().forEach(outgoing -> locked.add(outgoing.table()));
    Set<TableName> changed = new LinkedHashSet<>();
    plan.altered().forEach(altered -> changed.add(altered.table()));
    plan.incoming().stream()
        .filter(SwapPlan.IncomingTable::live)
        .forEach(incoming -> changed.add(incoming.currentName()));
    plan.oldKeys().forEach(key -> changed.add(key.child()));
    locked.addAll(changed);
    plan.guards().forEach(guard -> locked.add(guard.table()));
    Set<TableName> stagedNames =
        plan.incoming().stream().map(SwapPlan.IncomingTable::stagedName).collect(toSet());
    plan.newKeys().stream()
        .map(ForeignKey::parent)
        .filter(parent -> !stagedNames.contains(parent))
        .forEach(locked::add);
    // ALTER TABLE waits for the readers and writers of every table that a foreign key ties to the
    // altered table, so those tables are locked up front too.
    changed.stream()
        .flatMap(
            table ->
                Stream.concat(
                    catalog.foreignKeysOf(table).stream(), catalog.foreignKeysTo(table).stream()))
        .flatMap(key -> Stream.of(key.child(), key.parent()))
        .filter(catalog::exists)
        .forEach(locked::add);
  }

  List<TableName> tables() {
    return Stream.concat(
            locked.stream(),
            copies.all().stream().flatMap(copy -> copy.foreignKeys().repeatedParents().stream()))
        .toList();
  }

  Duration commitTime() {
    return commitTime;
  }

  /**
   * Fails a revert that would drop a partition which the migration added and which now holds rows.
   */
  void requireEmptyPartitions(Session session) {
    for (SwapPlan.AlteredTable table : plan.altered()) {
      Set<String> present =
          table.emptyPartitions().isEmpty()
              ? Set.of()
              : new Catalog(session)
                  .table(table.table()).partitions().stream()
                      .map(Table.Partition::name)
                      .collect(toSet());
      for (String partition : table.emptyPartitions()) {
        if (present.contains(partition)
            && session
                .first(
                    "SELECT 1 FROM %s PARTITION (%s) LIMIT 1"
                        .formatted(table.table().sql(), Sql.name(partition)),
                    row -> row.flag(0))
                .isPresent()) {
          throw Problem.failure(
                  Reason.InvalidValue,
                  "Partition %s of %s holds rows for which the old definition has no place."
                      .formatted(partition, table.table()))
              .nothingChanged()
              .withRemedy("Remove those rows.")
              .withRetryHint();
        }
      }
    }
  }

  /**
   * The statements to run under the lock: the auto-increment counters, then the swap. With strategy
   * Direct the swap is left for {@link #runDirectStatements}, and the lock only proves that no
   * transaction is holding the tables.
   */
  StatementBatch commit(LockingSession session) {
    StatementBatch statements = plan.direct() ? new StatementBatch() : batch;
    List<TableCopies.TableCopy> withAutoIncrement =
        copies.all().stream()
            .filter(
                copy ->
                    copy.mapping().target().columns().stream().anyMatch(Column::isAutoIncrement))
            .toList();
    Map<TableName, BigInteger> counters =
        AutoIncrements.of(
            session,
            withAutoIncrement.stream()
                .flatMap(copy -> Stream.of(copy.entry().from(), copy.entry().shadow()))
                .toList());
    withAutoIncrement.forEach(
        copy -> autoIncrementStatement(counters, copy).ifPresent(statements::addFirst));
    return statements;
  }

  /**
   * After the swap has timed out on a lock, lets writes resume at once if no trigger or foreign key
   * has moved yet.
   */
  void commitBlocked(LockingSession session) {
    if (!plan.lockless()) {
      new TableSwap(session, plan, MigrationNames.of(database)).turnGuardsOffIfSafe();
    }
  }

  /** With strategy Direct, runs the user's statements and the swap after the lock is released. */
  void runDirectStatements(Duration maxStall) {
    if (plan.direct()) {
      LogContext.run(
          database.toString(),
          "",
          () -> {
            try (Session session = database.ddlSession()) {
              session.execute(
                  "SET lock_wait_timeout = %d, wait_timeout = 1".formatted(maxStall.toSeconds()));
              batch.add("UNLOCK TABLES").run(session);
            }
          });
    }
  }

  /**
   * The statement that gives the shadow table the right auto-increment counter, if it lacks it. A
   * value that is too low does no harm: MySQL raises it to just past the highest value in use.
   */
  private static Optional<String> autoIncrementStatement(
      Map<TableName, BigInteger> counters, TableCopies.TableCopy copy) {
    boolean carried =
        copy.mapping().conversions().stream()
            .anyMatch(
                conversion ->
                    conversion.from().isAutoIncrement() && conversion.to().isAutoIncrement());
    if (!carried && copy.entry().direction() == ColumnMapping.Direction.REFILL) {
      return Optional.empty();
    }
    BigInteger wanted =
        Optional.ofNullable(copy.entry().lineage().autoIncrement())
            .or(() -> Optional.ofNullable(carried ? counters.get(copy.entry().from()) : null))
            .orElse(BigInteger.ONE);
    return wanted.equals(counters.get(copy.entry().shadow()))
        ? Optional.empty()
        : Optional.of(InPlaceDdl.setAutoIncrement(copy.entry().shadow(), wanted));
  }

  boolean altersInPlace() {
    return !plan.alterations().isEmpty();
  }

  boolean hasGuards() {
    return !plan.guards().isEmpty();
  }
}
