package io.tablewright.transfer.retention;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.replica.ReplicationChannel;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.model.Table;
import io.tablewright.schema.model.Trigger;
import io.tablewright.transfer.control.ThrottleLimits;
import io.tablewright.transfer.throttle.Throttle;
import io.tablewright.transfer.throttle.ThrottleState;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Drops one database's retained tables, and purges moved tenants' rows, once their retention period
 * has ended. It handles one table at a time, after claiming the tables in the ledger and checking
 * the throttle.
 */
public final class RetentionCleanup {
  private static final Logger LOG = LoggerFactory.getLogger(RetentionCleanup.class);

  /** The cleanup has its own id in the ledger, because it needs table claims and a marker. */
  private static final WorkId ID = new WorkId("Cleanup", "", "", "");

  private static final int MAX_MEASUREMENTS = 5;
  private static final Duration MEASUREMENT_INTERVAL = Duration.ofMillis(200);

  /**
   * A writable replica has its source's ledger rows, and cleaning up on both servers would stop its
   * replication. So the source gets this much time to go first. Tables that remain after that
   * belong to work that ran on the replica itself, as on one of two primaries that replicate from
   * each other.
   */
  private static final Duration DELAY_ON_REPLICA = Duration.ofDays(7);

  private final Endpoint endpoint;
  private final Predicate<WorkId> isSettled;
  private final boolean isFurther;

  /**
   * {@code isSettled} must be false while an edit of the work's spec, such as a longer {@code
   * retain} or a revert, may not have reached the ledger.
   */
  public RetentionCleanup(Endpoint endpoint, Predicate<WorkId> isSettled) {
    this(endpoint, isSettled, false);
  }

  private RetentionCleanup(Endpoint endpoint, Predicate<WorkId> isSettled, boolean isFurther) {
    this.isFurther = isFurther;
    this.endpoint = endpoint;
    this.isSettled = isSettled;
  }

  /**
   * Removes everything that is due. Tables that are throttled, or claimed by other work, are left
   * for the next call. An invalid ledger row does not block the others, and is thrown at the end.
   */
  public void run() {
    LogContext.run(endpoint.toString(), "", this::removeDue);
  }

  private void removeDue() {
    List<WorkId> due = new ArrayList<>();
    List<Problem> invalid = new ArrayList<>();
    boolean interrupted;
    try (LedgerReader ledger = LedgerReader.open(endpoint)) {
      for (LedgerReader.WorkSummary item : ledger.withRetainedTables()) {
        try {
          if (isDue(item) && cleanUpFurtherDatabases(item)) {
            due.add(item.work());
          }
        } catch (Problem e) {
          invalid.add(e);
        }
      }
      interrupted = !ledger.withSameName(ID).isEmpty();
      if ((!due.isEmpty() || interrupted) && isReplica(ledger.session())) {
        due.retainAll(overdueOnReplica(ledger, due));
        // The row of an interrupted cleanup may be that of the source's cleanup.
        interrupted = false;
      }
    }
    if (!due.isEmpty() || interrupted) {
      dropAll(due);
    }
    if (!invalid.isEmpty()) {
      throw invalid.get(0);
    }
  }

  /**
   * Returns whether the work retains nothing more in other databases. Until then this database's
   * tables stay, because the list of those databases goes with the last of them.
   */
  private boolean cleanUpFurtherDatabases(LedgerReader.WorkSummary item) {
    List<WorkId> remaining = new ArrayList<>();
    for (String name : isFurther ? List.<String>of() : Retention.of(item).databases()) {
      Endpoint further = endpoint.inDatabase(name);
      unlessDropped(
          () -> {
            new RetentionCleanup(further, isSettled.and(item.work()::equals), true).run();
            try (LedgerReader ledger = LedgerReader.open(further)) {
              ledger.withRetainedTables().forEach(left -> remaining.add(left.work()));
            }
          });
    }
    return !remaining.contains(item.work());
  }

  /**
   * Runs the action on a further database, which the user may have dropped or revoked since the
   * move.
   */
  static void unlessDropped(Runnable action) {
    try {
      action.run();
    } catch (SqlError e) {
      if (e.code() != SqlError.UNKNOWN_DATABASE && e.code() != SqlError.DATABASE_DENIED) {
        throw e;
      }
      LOG.info("Skipping the retained tables of {}: {}", e.server(), e.getMessage());
    }
  }

  private static boolean isReplica(Session session) {
    return !ReplicationChannel.read(
            session, ServerInfo.parseVersion(session.text("SELECT VERSION()")))
        .isEmpty();
  }

  private static List<WorkId> overdueOnReplica(LedgerReader ledger, List<WorkId> due) {
    return ledger.withRetainedTables().stream()
        .filter(item -> due.contains(item.work()))
        .filter(
            item -> item.age().minus(DELAY_ON_REPLICA).toSeconds() >= Retention.of(item).seconds())
        .map(LedgerReader.WorkSummary::work)
        .toList();
  }

  private void dropAll(List<WorkId> due) {
    try (OwnedDatabase database = OwnedDatabase.open(endpoint, ID)) {
      database.ledger().takeOver();
      try {
        due.forEach(work -> removeRetained(database, work));
      } finally {
        database.ledger().deleteUnfinished();
      }
    }
  }

  private boolean isDue(LedgerReader.WorkSummary item) {
    return !Retention.of(item).tablesToRemove().isEmpty()
        && item.age().toSeconds() >= Retention.of(item).seconds()
        && isSettled.test(item.work());
  }

  /**
   * Returns the work's ledger row if it is still due. Read again for each table, because the
   * retention period may have been extended.
   */
  private Optional<LedgerReader.WorkSummary> readIfDue(OwnedDatabase database, WorkId work) {
    try (LedgerReader ledger = LedgerReader.open(database)) {
      return ledger.withRetainedTables().stream()
          .filter(item -> item.work().equals(work) && isDue(item))
          .findFirst();
    }
  }

  private void removeRetained(OwnedDatabase database, WorkId work) {
    AtomicReference<ThrottleLimits> limits = new AtomicReference<>(ThrottleLimits.NONE);
    try (Throttle throttle =
        new Throttle(List.of(database), 1, () -> requireNonNull(limits.get()), () -> {})) {
      for (Optional<LedgerReader.WorkSummary> item = readIfDue(database, work);
          item.isPresent();
          item = readIfDue(database, work)) {
        Retention retention = Retention.of(item.get());
        database.ledger().claimOnly(retention.tablesToRemove());
        // The query's tables are in the Keyspace's database.
        limits.set(isFurther ? retention.limits().withoutQuery() : retention.limits());
        Optional<ThrottleState> pause = measure(throttle);
        if (pause.isPresent()) {
          LOG.info(
              "The throttle has postponed dropping the tables that {} retains on {}. {}",
              work,
              database,
              pause.get().message());
          return;
        }
        // Measuring takes a while, during which the retention period may have been extended.
        if (readIfDue(database, work)
            .filter(now -> Retention.of(now).equals(retention))
            .isEmpty()) {
          return;
        }
        String table = retention.tablesToRemove().get(0);
        if (retention.tables().contains(table)) {
          LogContext.run("", table, () -> dropTable(database, work, table));
        } else if (!LogContext.call(
            "", table, () -> purge(database, work, table, retention, throttle))) {
          return;
        }
        try (LedgerReader ledger = LedgerReader.open(database)) {
          ledger.replaceRetention(item.get(), retention.without(table));
        }
      }
    } catch (Problem e) {
      if (e.reason() != Reason.TableBusy) {
        throw e;
      }
      LOG.debug(
          "The tables that {} retains are in use, and are left for later: {}", work, e.cause());
    }
  }

  /**
   * Measures several times before accepting a pause, because a replica needs a moment to receive
   * the cleanup's first marker.
   */
  private static Optional<ThrottleState> measure(Throttle throttle) {
    Optional<ThrottleState> pause = throttle.measure();
    for (int measurements = 1;
        pause.isPresent() && measurements < MAX_MEASUREMENTS;
        measurements++) {
      Waits.sleep(MEASUREMENT_INTERVAL);
      pause = throttle.measure();
    }
    return pause;
  }

  /**
   * Drops a table that {@link Retention#of(LedgerReader.WorkSummary)} has validated as this work's.
   */
  private static void dropTable(OwnedDatabase database, WorkId work, String table) {
    long start = System.nanoTime();
    try (Session session = database.shortLockWaitDdlSession()) {
      session.execute("DROP TABLE IF EXISTS " + database.table(table).sql());
    }
    LOG.info(
        "Dropped {}, which {} had retained, in {} ms",
        database.table(table),
        work,
        Duration.ofNanos(System.nanoTime() - start).toMillis());
  }

  /**
   * Whether the purge would fire a DELETE trigger that the user has not allowed. Checked here as
   * well as in the plan, because the purge may have been enabled, or the trigger created, since
   * then.
   */
  private static boolean wouldFireTriggers(
      OwnedDatabase database, String table, Retention retention) {
    return retention.triggersMayFire().stream()
            .noneMatch(pattern -> TableName.matchesGlob(database.server().fold(pattern), table))
        && database.read(session -> Trigger.of(session, database.table(table))).stream()
            .anyMatch(
                trigger ->
                    trigger.firing().endsWith("DELETE")
                        && FenceTable.workOf(trigger.name()).isEmpty());
  }

  /**
   * Deletes the tenant's rows from one table, but only while the work's fence is up. Returns
   * whether the table needs no further purging.
   */
  private boolean purge(
      OwnedDatabase database, WorkId work, String name, Retention retention, Throttle throttle) {
    // A table of this name without the work's fence trigger holds live rows, and must not
    // be purged.
    Optional<Table> table =
        database.read(
            session ->
                new Catalog(session)
                    .triggerTables(database.name()).entrySet().stream()
                        .filter(
                            trigger ->
                                trigger.getValue().equals(name)
                                    && FenceTable.workOf(trigger.getKey())
                                        .equals(Optional.of(work.id())))
                        .findFirst()
                        .map(_trigger -> new Catalog(session).table(database.table(name))));
    if (table.isEmpty()) {
      LOG.info(
          "{} is not purged for {}: the table has gone, or the tenant is back",
          database.table(name),
          work);
      return true;
    }
    if (wouldFireTriggers(database, name, retention)) {
      LOG.warn(
          "{} is not purged for {}: its triggers would fire. List it in tenant.triggersMayFire if"
              + " they may.",
          database.table(name),
          work);
      return false;
    }
    List<String> conditions = requireNonNull(retention.rows().get(name));
    for (int i = 0; i < conditions.size(); i++) {
      int valueIndex = i;
      BatchDeleter deleter = new BatchDeleter(database, table.get(), conditions.get(i));
      for (AtomicLong found = new AtomicLong(1); found.get() > 0; ) {
        if (measure(throttle).isPresent() || readIfDue(database, work).isEmpty()) {
          return false;
        }
        throttle.runChunk(
            true,
            rows -> {
              found.set(
                  deleter.deleteBatch(
                      rows,
                      session ->
                          new FenceTable(database.name()).isUp(session, work.id(), valueIndex)));
              return found.get();
            });
      }
    }
    LOG.info("Purged what {} had left in {}", work, database.table(name));
    return true;
  }
}
