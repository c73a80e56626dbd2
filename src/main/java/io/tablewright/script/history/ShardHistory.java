package io.tablewright.script.history;

import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.ScriptRecords;
import io.tablewright.transfer.control.Controls;
import java.util.List;
import java.util.Optional;

/** The scripts of one resource on one shard. The caller provides the transaction for each write. */
public interface ShardHistory {
  /**
   * A script that has yet to run, or to finish.
   *
   * @param record as it is stored, or a new one
   * @param order its position among the files, which is the same on every shard
   * @param newest whether a revert would take this one back once all have run
   */
  record Due(VersionFile file, ScriptRecord record, int order, boolean newest) {}

  /**
   * What a shard needs.
   *
   * @param due in the order in which they must run
   * @param adopted records to store for the versions that were applied by other means
   */
  record Backlog(List<Due> due, List<ScriptRecord> adopted, List<String> warnings) {}

  ScriptRecords records();

  /** Throws a {@code Problem} if the files are invalid, or disagree with what has run. */
  Backlog backlog(Session session, int attempt);

  /** The file that a record is about, if it is still there. Throws if the files are invalid. */
  Optional<VersionFile> fileOf(ScriptRecord record);

  /**
   * The record that a revert works on, or has worked on. Empty if there is nothing to take back.
   */
  Optional<ScriptRecord> toRevert(Session session, int attempt);

  /** What the user has agreed to for this script. */
  default Controls.Approval approvalOf(
      ScriptRecord record, Controls.Approval general, String planHash) {
    return general;
  }

  /** The name of the user lock that keeps others from starting a script meanwhile. */
  String lockName();

  /** The other tool's history table, which does not make a database an existing one. */
  default Optional<TableName> toolTable() {
    return Optional.empty();
  }

  /** Creates the other tool's table. This is DDL, so it runs outside a transaction. */
  default void createToolTable(Session session) {}

  /** Stores a record whose state has changed, and tells the other tool's table. */
  default void store(Session session, ScriptRecord record) {
    records().write(session, record);
  }

  /** Removes the record of a script of which nothing has run. */
  default void remove(Session session, ScriptRecord record) {
    records().delete(session, record);
  }
}
