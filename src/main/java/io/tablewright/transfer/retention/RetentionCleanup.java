package io.tablewright.transfer.retention;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.FenceTable;
import io.tablewright.ledger.LedgerReader;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.Session;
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

/** Drops the retained tables of one database whose time has passed, one after another. */
public final class RetentionCleanup {
  private static final Logger LOG = LoggerFactory.getLogger(RetentionCleanup.class);

  /** It is work of its own in the ledger, for the sake of the claims and the marker. */
  private static final WorkId ID = new WorkId("Cleanup", "", "", "");

  private static final int READINGS = 5;
  private static final Duration BETWEEN_READINGS = Duration.ofMillis(200);

  private final Endpoint endpoint;
  private final Predicate<WorkId> isSettled;

  /** {@code isSettled} is false for work whose resource has a wish that its ledger may lack. */
  public RetentionCleanup(Endpoint endpoint, Predicate<WorkId> isSettled) {
    this.endpoint = endpoint;
    this.isSettled = isSettled;
  }

  /**
   * Does what can be done now. What is throttled or claimed is left for the next call. An invalid
   * row of the ledger holds up no other, and is reported afterwards.
   */
  public void run() {
    List<WorkId> due = new ArrayList<>();
    List<Problem> invalid = new ArrayList<>();
    boolean interrupted;
    try (LedgerReader archive = LedgerReader.open(endpoint)) {
      for (LedgerReader.Item item : archive.retaining()) {
        try {
          if (isDue(item)) {
            due.add(item.work());
          }
        } catch (Problem e) {
          invalid.add(e);
        }
      }
      interrupted = !archive.namesakes(ID).isEmpty();
    }
    if (!due.isEmpty() || interrupted) {
      dropAll(due);
    }
    if (!invalid.isEmpty()) {
      throw invalid.get(0);
    }
  }

  private void dropAll(List<WorkId> due) {
    try (OwnedDatabase database = OwnedDatabase.open(endpoint, ID)) {
      database.ledger().takeOver();
      try {
        due.forEach(work -> drop(database, work));
      } finally {
        database.ledger().forget();
      }
    }
  }

  private boolean isDue(LedgerReader.Item item) {
    return !Retention.of(item).tablesToRemove().isEmpty()
        && item.age().toSeconds() >= Retention.of(item).seconds()
        && isSettled.test(item.work());
  }

  /** Read anew for each table, since the time may have been raised meanwhile. */
  private Optional<LedgerReader.Item> due(OwnedDatabase database, WorkId work) {
    try (LedgerReader archive = LedgerReader.open(database)) {
      return archive.retaining().stream()
          .filter(item -> item.work().equals(work) && isDue(item))
          .findFirst();
    }
  }

  private void drop(OwnedDatabase database, WorkId work) {
    AtomicReference<ThrottleLimits> limits = new AtomicReference<>(ThrottleLimits.NONE);
    try (Throttle throttle =
        new Throttle(List.of(database), 1, () -> requireNonNull(limits.get()), () -> {})) {
      for (Optional<LedgerReader.Item> item = due(database, work);
          item.isPresent();
          item = due(database, work)) {
        Retention retention = Retention.of(item.get());
        database.ledger().claimOnly(retention.tablesToRemove());
        limits.set(retention.limits());
        Optional<ThrottleState> pause = measure(throttle);
        if (pause.isPresent()) {
          LOG.info(
              "The tables that {} retains on {} wait to be dropped. {}",
              work,
              database,
              pause.get().message());
          return;
        }
        // The readings take a while, in which a longer time may have been promised.
        if (due(database, work).filter(now -> Retention.of(now).equals(retention)).isEmpty()) {
          return;
        }
        String table = retention.tablesToRemove().get(0);
        if (retention.tables().contains(table)) {
          drop(database, work, table);
        } else if (!purge(database, work, table, retention, throttle)) {
          return;
        }
        try (LedgerReader archive = LedgerReader.open(database)) {
          archive.retain(item.get(), retention.without(table));
        }
      }
    } catch (Problem e) {
      if (e.reason() != Reason.TableBusy) {
        throw e;
      }
    }
  }

  /** A replica needs a moment to show a first marker. */
  private static Optional<ThrottleState> measure(Throttle throttle) {
    Optional<ThrottleState> pause = throttle.measure();
    for (int readings = 1; pause.isPresent() && readings < READINGS; readings++) {
      Waits.sleep(BETWEEN_READINGS);
      pause = throttle.measure();
    }
    return pause;
  }

  /** {@link Retention#of(Archive.Item)} has checked that the table is this work's. */
  private static void drop(OwnedDatabase database, WorkId work, String table) {
    try (Session session = database.briefDdlSession()) {
      session.execute("DROP TABLE IF EXISTS " + database.table(table).sql());
    }
    LOG.info("Dropped {}, which {} had retained", database.table(table), work);
  }

  /** The purge may have been turned on, or a trigger created, since the move was planned. */
  private static boolean wouldFireTriggers(
      OwnedDatabase database, String table, Retention retention) {
    return retention.triggersMayFire().stream()
            .noneMatch(pattern -> TableName.fits(database.server().fold(pattern), table))
        && database.read(session -> Trigger.of(session, database.table(table))).stream()
            .anyMatch(
                trigger ->
                    trigger.firing().endsWith("DELETE")
                        && FenceTable.workOf(trigger.name()).isEmpty());
  }

  /** Only rows behind the work's own standing fence are deleted. Returns whether none is left. */
  private boolean purge(
      OwnedDatabase database, WorkId work, String name, Retention retention, Throttle throttle) {
    // A table of that name without the fence is another one, whose rows are in use.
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
    for (int place = 0; place < conditions.size(); place++) {
      int fenced = place;
      BatchDeleter removal = new BatchDeleter(database, table.get(), conditions.get(place));
      for (AtomicLong found = new AtomicLong(1); found.get() > 0; ) {
        if (measure(throttle).isPresent() || due(database, work).isEmpty()) {
          return false;
        }
        throttle.runChunk(
            rows -> {
              found.set(
                  removal.deleteBatch(
                      rows,
                      session -> new FenceTable(database.name()).isUp(session, work.id(), fenced)));
              return found.get();
            });
      }
    }
    LOG.info("Purged what {} had left in {}", work, database.table(name));
    return true;
  }
}
