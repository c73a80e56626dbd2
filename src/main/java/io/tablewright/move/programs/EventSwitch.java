package io.tablewright.move.programs;

import static java.util.stream.Collectors.toSet;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.journal.MoveShard;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.connection.StatementBatch;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.program.ProgramName;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Disables events on the sources and enables them on the targets, once the cutover is decided.
 *
 * <ol>
 *   <li>Before the lock, each target's journal lists the events that are enabled on the source. The
 *       cutover is postponed if that has changed by the time of the lock.
 *   <li>Disable those events on every source. The fence already refuses their writes.
 *   <li>Wait until each target's clock has passed their last run. MySQL computes the next run from
 *       the schedule alone, so within that second it would repeat the run.
 *   <li>Enable them on the targets.
 * </ol>
 *
 * <p>Every step can be repeated, and step 4 never runs without step 2 before it. So no event is
 * enabled on both sides at any time.
 */
public record EventSwitch(List<MoveShard> sources, List<MoveShard> targets) {
  private static final Logger LOG = LoggerFactory.getLogger(EventSwitch.class);
  private static final Duration CLOCK_POLL_INTERVAL = Duration.ofMillis(200);
  private static final int MAX_CLOCK_POLLS = 10;

  /**
   * Throws unless the account may alter these events on every source and target, since that happens
   * when the cutover can no longer be undone. It tries each definer on a disabled event of its own.
   */
  public void checkDefiners(List<ListedProgram> events) {
    if (events.isEmpty()) {
      return;
    }
    List<String> names = events.stream().map(event -> event.name().name()).toList();
    Stream.concat(sources.stream(), targets.stream())
        .map(MoveShard::database)
        .forEach(
            database ->
                eventsNamed(database, names).stream()
                    .map(ListedProgram::definer)
                    .distinct()
                    .forEach(definer -> tryDefiner(database, definer)));
  }

  private static void tryDefiner(OwnedDatabase database, String definer) {
    String probe =
        database.table("event").internalName(database.ledger().work().id(), "probe").sql();
    try (Session session = database.ddlSession()) {
      new StatementBatch()
          .add("DROP EVENT IF EXISTS " + probe)
          .add(
              "CREATE DEFINER = %s EVENT %s ON SCHEDULE EVERY 1 YEAR DISABLE DO BEGIN END"
                  .formatted(Sql.account(definer), probe))
          .add("DROP EVENT " + probe)
          .run(session);
    } catch (SqlError e) {
      if (!e.isDenied()) {
        throw e;
      }
      throw Problem.needsAction(
              Reason.MissingPrivilege,
              "On %s, the account may not alter the events whose definer is %s: %s."
                  .formatted(database, definer, e.unredactedMessage()))
          .withRemedy("Grant that, or give the events another definer.");
    }
  }

  /** Disables the events early. An error is only logged, because {@link #run} tries again. */
  public void tryToStopOnSources() {
    try {
      stopOnSources();
    } catch (SqlError e) {
      LOG.warn("The events could not be disabled yet: {}", e.getMessage());
    }
  }

  /** The events of a source's or a target's database. */
  private List<String> eventsOf(MoveShard shard) {
    return MoveShard.named(shard.furtherName(), targets).stream()
        .limit(1)
        .flatMap(target -> target.journal().eventsToEnable().stream())
        .toList();
  }

  private List<MoveShard> withEvents(List<MoveShard> shards) {
    return shards.stream().filter(shard -> !eventsOf(shard).isEmpty()).toList();
  }

  private void stopOnSources() {
    MoveShard.forEachUnfinished(
        withEvents(sources), source -> setEnabled(source.database(), eventsOf(source), false));
  }

  /** Disables the events on the sources, waits for the clocks, and enables them on the targets. */
  public void run() {
    stopOnSources();
    long lastRun =
        withEvents(sources).stream()
            .mapToLong(source -> lastRun(source.database()))
            .max()
            .orElse(0);
    MoveShard.forEachUnfinished(
        withEvents(targets),
        target -> {
          awaitClock(target.database(), lastRun);
          setEnabled(target.database(), eventsOf(target), true);
        });
  }

  /** When a disabled event of the database last ran, in seconds since 1970. */
  private static long lastRun(OwnedDatabase source) {
    return source.read(
        session ->
            session.number(
                """
                SELECT COALESCE(FLOOR(MAX(UNIX_TIMESTAMP(CONVERT_TZ(LAST_EXECUTED, TIME_ZONE, '+00:00')))), 0)
                FROM information_schema.EVENTS WHERE STATUS <> 'ENABLED' AND EVENT_SCHEMA = %s\
                """
                    .formatted(Sql.text(source.name()))));
  }

  private static void awaitClock(OwnedDatabase target, long lastRun) {
    for (int polls = 1;
        target.read(session -> session.number("SELECT UNIX_TIMESTAMP()")) <= lastRun;
        polls++) {
      if (polls == MAX_CLOCK_POLLS) {
        throw Problem.waiting(
            Reason.ServerError,
            "The clock of %s is behind the source's. The events start there once it has passed their last run, %s."
                .formatted(target, Instant.ofEpochSecond(lastRun)));
      }
      Waits.sleep(CLOCK_POLL_INTERVAL);
    }
  }

  private static List<ListedProgram> eventsNamed(OwnedDatabase database, List<String> events) {
    Set<String> keys =
        events.stream()
            .map(name -> new ProgramName(ProgramHeader.Type.EVENT, name).key())
            .collect(toSet());
    return ListedProgram.on(database).stream()
        .filter(event -> keys.contains(event.name().key()))
        .toList();
  }

  /** ALTER EVENT stores the session's account and character set, so both are given again. */
  private static void setEnabled(OwnedDatabase database, List<String> events, boolean enabled) {
    List<ListedProgram> found = eventsNamed(database, events);
    if (enabled && found.size() < events.size()) {
      // Not an error: an event that runs once drops itself, and this may be a recovery after that.
      LOG.warn("Of the events {}, only {} still exist on {}", events, found.size(), database);
    }
    List<ListedProgram> toChange =
        found.stream().filter(event -> event.enabled() != enabled).toList();
    if (toChange.isEmpty()) {
      return;
    }
    try (Session reader = database.session();
        Session session = database.ddlSession()) {
      for (ListedProgram event : toChange) {
        TableName name = new TableName(database.name(), event.name().name());
        StoredProgram.read(reader, ProgramHeader.Type.EVENT, name)
            .ifPresent(
                definition -> {
                  session.execute(definition.settings());
                  session.execute(
                      "ALTER DEFINER = %s EVENT %s %s"
                          .formatted(
                              Sql.account(event.definer()),
                              Sql.name(name.table()),
                              enabled ? "ENABLE" : "DISABLE"));
                });
      }
    }
    LOG.info("{} {} events on {}", enabled ? "Enabled" : "Disabled", toChange.size(), database);
  }
}
