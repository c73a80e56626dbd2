package io.tablewright.script.history;

import io.tablewright.common.Digests;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.script.folder.VersionSource;
import io.tablewright.script.record.ScriptRecords;
import java.util.List;
import java.util.Map;

/** The scripts that a resource asks for. */
public sealed interface ScriptSource {
  /** {@code owner} has the resource's namespace and name. */
  ShardHistory historyOn(Endpoint shard, String database, WorkId owner);

  /** A migration's {@code sql}, which holds more than table changes. */
  record Single(String sql) implements ScriptSource {
    @Override
    public ShardHistory historyOn(Endpoint shard, String database, WorkId owner) {
      return new SingleScriptHistory(
          new ScriptRecords(database, owner.namespace(), owner.name()), sql);
    }
  }

  /**
   * A folder of versions.
   *
   * @param historyTable the other tool's table, or empty for its default
   * @param baseline the version up to which an existing database counts as migrated, or empty
   * @param unsafeVersions the versions that may discard data
   * @param approvals the hash of the approved plan, by version
   */
  record Versions(
      VersionSource files,
      String historyTable,
      String baseline,
      List<String> unsafeVersions,
      Map<String, String> approvals)
      implements ScriptSource {
    /** Changes with the files and with what decides which of them are due. */
    public String digest() {
      return Digests.of(List.of(files.digest(), historyTable, baseline));
    }

    @Override
    public ShardHistory historyOn(Endpoint shard, String database, WorkId owner) {
      return new VersionHistory(
          this, ScriptRecords.ofHistory(database, historyTable), shard.user());
    }
  }
}
