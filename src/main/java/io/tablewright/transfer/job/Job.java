package io.tablewright.transfer.job;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.transfer.control.Controls;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** A piece of work, as a description that holds no connection. */
public interface Job {
  WorkId id();

  /** Throws a {@link Problem} if it makes no sense as it stands. */
  default void requireFit() {}

  /** Warnings that name the parts of its input which it does not apply. */
  default List<String> skipWarnings(ServerInfo server) {
    return List.of();
  }

  /** The databases that it touches. */
  List<Endpoint> endpoints();

  /** Whether the work can be seen to be complete although some of its databases cannot be used. */
  boolean isKnownComplete();

  /** The work on these databases, one for each endpoint, of which the caller is the owner. */
  JobSteps on(List<OwnedDatabase> databases, Supplier<Controls> controls);

  /** What is to be done first, where the ledgers have a say in that. */
  default Job due(Controls controls) {
    return this;
  }

  /** Whether it is work for an earlier wish, which is only to be cancelled or carried through. */
  default boolean isSuperseded() {
    return false;
  }

  /** The work that takes this back, once it is complete. */
  default Optional<Job> reversal() {
    return Optional.empty();
  }

  /** Whether a row of the ledger is about this work, its revert or an earlier edit. */
  default boolean includes(WorkId work) {
    return work.equals(id()) || work.equals(id().reversal());
  }

  /**
   * Whether it is in order to find a checkpoint of other work, which is then replaced.
   *
   * @param work the ledger's id of that work
   */
  boolean mayFollow(String work);

  /** What there is to say once it is complete. */
  String outcome();

  /** For work that declares what should hold, a sentence for each thing that no longer does. */
  default Optional<List<String>> drift() {
    return Optional.empty();
  }
}
