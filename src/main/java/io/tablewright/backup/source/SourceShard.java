package io.tablewright.backup.source;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.check.ServerCheck;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.Grants;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.replica.ReplicationChannel;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.sharding.Shard;
import io.tablewright.transfer.job.JobResult;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One shard that a backup reads. Its database is read-only to the backup if it is a replica, or if
 * exact positions are wanted: a replica that starts from one could not apply our ledger writes.
 *
 * @param recordsPositions whether each increment briefly locks the tables, to learn its exact
 *     position
 */
public record SourceShard(Shard shard, OwnedDatabase database, boolean recordsPositions) {
  private static final int MAX_REPLICA_LAG_SECONDS = 300;

  private static final Duration POLL_INTERVAL = Duration.ofMillis(20);
  private static final int MAX_POLLS = 1_000;

  /**
   * A snapshot for an increment.
   *
   * @param end the end of the binlog after the snapshot began. Nothing logged later is in the
   *     snapshot
   * @param time the server's clock then. The rows are never newer than this time
   * @param isCurrent false for a replica that has stopped or lags by more than five minutes
   * @param position the snapshot's exact position, if the tables were locked
   */
  public record IncrementSnapshot(
      Snapshot snapshot,
      BinlogPosition end,
      Instant time,
      boolean isCurrent,
      JobResult.@Nullable Position position) {}

  /** Throws unless the backup can follow this database. Returns the risks that need allowUnsafe. */
  public List<String> check() {
    if (!database.isReadOnly()) {
      return List.of();
    }
    try (Session session = database.session()) {
      Grants grants = Grants.read(session);
      List<String> missing =
          new ArrayList<>(
              grants.missingOn(
                  database.name(),
                  recordsPositions
                      ? List.of("SELECT", "TRIGGER", "LOCK TABLES")
                      : List.of("SELECT", "TRIGGER")));
      Stream.of("REPLICATION SLAVE", "REPLICATION CLIENT")
          .filter(privilege -> !grants.hasEverywhere(privilege))
          .forEach(privilege -> missing.add(grants.statement(privilege, "*.*")));
      if (!missing.isEmpty()) {
        throw Problem.needsAction(
                Reason.MissingPrivilege,
                "On %s, the account lacks privileges for a backup.".formatted(database))
            .withRemedy("Run %s.".formatted(String.join("; ", missing)));
      }
      ServerCheck.requireBinlog(database);
      Map<String, String> variables = ServerInfo.variables(session);
      List<ReplicationChannel> channels =
          ReplicationChannel.read(session, database.server().version());
      String replica = variables.containsKey("log_replica_updates") ? "replica" : "slave";
      if (!recordsPositions) {
        requireOn(variables, "gtid_mode");
      }
      if (!channels.isEmpty()) {
        requireOn(variables, "log_" + replica + "_updates");
        if (!"0".equals(variables.get(replica + "_parallel_workers"))) {
          requireOn(variables, replica + "_preserve_commit_order");
        }
      }
      return channels.stream().anyMatch(ReplicationChannel::filtered)
          ? List.of(
              "Replica %s has replication filters, so it may lack writes that its source has."
                  .formatted(database))
          : List.of();
    }
  }

  private void requireOn(Map<String, String> variables, String name) {
    if (!variables.getOrDefault(name, "ON").equals("ON")) {
      throw Problem.needsAction(
              Reason.BinaryLogUnusable, "A backup from %s needs %s = ON.".formatted(database, name))
          .withRemedy(
              database.server().platform().howToSet(name, "ON") + " Or back up the primary.");
    }
  }

  /**
   * Opens a snapshot that has every transaction which was in the binlog before this call. Returns
   * nothing if an open transaction is in the way.
   */
  public Optional<IncrementSnapshot> openSnapshot(List<TableName> tables) {
    if (recordsPositions) {
      return openUnderLock(tables);
    }
    if (!database.isReadOnly()) {
      database.ledger().mark();
    } else if (!awaitOwnedGtids()) {
      return Optional.empty();
    }
    return Optional.of(withBinlogEndAndTime(new Snapshot(database), null));
  }

  /** A transaction owns its GTID from before it is logged until it is visible. */
  private boolean awaitOwnedGtids() {
    try (Session session = database.session()) {
      String owned = "REGEXP_REPLACE(@@global.gtid_owned, '#[0-9]+', '')";
      String before = Sql.text(session.text("SELECT " + owned));
      for (int polls = 0; polls < MAX_POLLS; polls++) {
        if (session.number(
                "SELECT GTID_SUBSET(%1$s, GTID_SUBTRACT(%1$s, %2$s))".formatted(before, owned))
            == 1) {
          return true;
        }
        Waits.sleep(POLL_INTERVAL);
      }
      return false;
    }
  }

  /**
   * Writers queue behind the request for a second at most, and the server frees the locks if this
   * process freezes.
   */
  private Optional<IncrementSnapshot> openUnderLock(List<TableName> tables) {
    try (Session locking = database.dedicatedSession()) {
      // Connecting takes longer than the rest, so the pool gets a connection beforehand.
      database.session().close();
      locking.execute(
          "SET lock_wait_timeout = 1, wait_timeout = 1; LOCK TABLES "
              + Sql.list(tables, table -> table.sql() + " READ"));
      Snapshot snapshot = new Snapshot(database);
      try {
        JobResult.Position position =
            locking
                .first(
                    BinlogPosition.statusStatement(database.server().version()),
                    row ->
                        new JobResult.Position(
                            shard.name(),
                            row.text(0),
                            row.number(1),
                            row.text(4).replace("\n", "")))
                .orElseThrow();
        locking.execute("UNLOCK TABLES");
        return Optional.of(withBinlogEndAndTime(snapshot, position));
      } catch (SqlError e) {
        snapshot.close();
        throw e;
      }
    } catch (SqlError e) {
      if (!e.isLockConflict()) {
        throw e;
      }
      return Optional.empty();
    }
  }

  private IncrementSnapshot withBinlogEndAndTime(
      Snapshot snapshot, JobResult.@Nullable Position position) {
    try (Session session = database.session()) {
      BinlogPosition end = BinlogPosition.head(session);
      Instant now =
          Instant.ofEpochMilli(session.number("SELECT CEIL(UNIX_TIMESTAMP(NOW(6)) * 1000)"));
      List<ReplicationChannel> channels =
          database.isReadOnly()
              ? ReplicationChannel.read(session, database.server().version())
              : List.of();
      // The time is not moved back by the lag, which MySQL can overstate.
      return new IncrementSnapshot(
          snapshot,
          end,
          now,
          channels.stream()
              .allMatch(
                  channel ->
                      channel.running() && channel.secondsBehind() <= MAX_REPLICA_LAG_SECONDS),
          position);
    } catch (RuntimeException e) {
      snapshot.close();
      throw e;
    }
  }
}
