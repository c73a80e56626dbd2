package io.tablewright.transfer.job;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.plan.ApprovalCheck;
import io.tablewright.transfer.plan.Plan;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * What the engine runs for a SchemaMigration or a ShardMove. A job is only a description and holds
 * no connection. A {@code Runner} connects to its databases and then drives its {@link JobSteps}.
 */
public interface Job {
  WorkId id();

  /** Throws a {@code Problem} if the job's input is invalid. It is called before connecting. */
  default void validate() {}

  /** Returns a warning for each part of the job's input that is skipped. */
  default List<String> skipWarnings(ServerInfo server) {
    return List.of();
  }

  /** The databases that the job reads or writes. */
  List<Endpoint> endpoints();

  /**
   * The databases that the job writes to besides {@link #endpoints}, and that only their servers
   * can name. It connects, and is asked anew for each attempt.
   */
  default List<Endpoint> findFurtherEndpoints() {
    return List.of();
  }

  /** Those of the databases that the job only reads. They may be replicas, and get no ledger. */
  default List<Endpoint> readOnlyEndpoints() {
    return List.of();
  }

  default List<Endpoint> writtenEndpoints() {
    return endpoints().stream()
        .filter(endpoint -> !readOnlyEndpoints().contains(endpoint))
        .toList();
  }

  /** Whether the job is known to be complete although some of its databases cannot be used. */
  boolean isKnownComplete();

  /**
   * Returns the job's steps for one attempt. There is one database for each endpoint, followed by
   * the further ones. The caller has taken over the ledgers of those that are written.
   */
  JobSteps stepsOn(List<OwnedDatabase> databases, Supplier<Controls> controls);

  /**
   * Returns the job to run now: an unfinished older revision that the ledgers show, if there is
   * one, and otherwise the current revision of this job.
   */
  default Job jobToRun(Controls controls) {
    return this;
  }

  /**
   * Whether the job belongs to an earlier edit of the resource. Such a job is cancelled, or
   * finished if it is irrevocable.
   */
  default boolean isSuperseded() {
    return false;
  }

  /** Whether this job, which {@link #jobToRun} returned, takes completed work back. */
  default boolean isRevert() {
    return false;
  }

  /** The server's settings as this job must use them. A script may have set its own. */
  default ServerInfo settingsOn(ServerInfo server) {
    return server;
  }

  /** Throws a {@code Problem} unless the user has agreed to the plan. */
  default void requireApproval(Plan plan, Controls controls) {
    ApprovalCheck.require(plan, controls.approval());
  }

  /** Returns the job that reverts this job once it is complete, if it can be reverted. */
  default Optional<Job> revertJob() {
    return Optional.empty();
  }

  /** Whether the id of a ledger row belongs to this job, its revert or an earlier revision. */
  default boolean includes(WorkId work) {
    return work.equals(id()) || work.equals(id().revertId());
  }

  /**
   * Whether this job may replace the checkpoint of another job.
   *
   * @param work the other job's id in the ledger
   */
  boolean mayReplaceCheckpointOf(String work);

  /** The message for the user once the job is complete. */
  String completionMessage();

  /**
   * For a declared schema, returns a sentence for each way in which the databases now differ from
   * it.
   */
  default Optional<List<String>> drift() {
    return Optional.empty();
  }

  /**
   * Whether the status goes on showing the rows and the stall of the job before, as a script does
   * for its migrations.
   */
  default boolean keepsEarlierCounts() {
    return false;
  }

  /**
   * Whether the job must go on where it began. One that keeps nothing on its databases need not.
   */
  default boolean needsSameDatabases() {
    return true;
  }
}
