package io.tablewright.script.history;

import io.tablewright.common.Digests;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.schema.ddl.DdlScript;
import io.tablewright.schema.ddl.DownMigrations;
import io.tablewright.schema.lexer.PastedText;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.ScriptRecords;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * The one script of a migration's {@code sql}. A finished script is known by its name and its text,
 * as any migration is. An unfinished one is known by its name alone, so that it can be corrected.
 */
record SingleScriptHistory(ScriptRecords records, String sql) implements ShardHistory {
  private VersionFile file() {
    return new VersionFile(
        "",
        VersionFile.Kind.VERSIONED,
        "",
        "",
        PastedText.normalize(sql),
        false,
        false,
        DdlScript.digest(sql),
        0,
        sql);
  }

  private Optional<ScriptRecord> record(Session session) {
    List<ScriptRecord> all = records.read(session);
    String digest = DdlScript.digest(sql);
    return all.stream()
        .filter(record -> record.digest.equals(digest))
        .findFirst()
        .or(
            () ->
                all.stream()
                    .filter(record -> record.state == ScriptRecord.State.Running)
                    .findFirst());
  }

  @Override
  public Backlog backlog(Session session, int attempt) {
    ScriptRecord record = record(session).orElseGet(ScriptRecord::new);
    if (record.state != ScriptRecord.State.Running) {
      return new Backlog(List.of(), List.of(), List.of());
    }
    DownMigrations.refuseSections("sql", sql);
    if (record.key.isEmpty()) {
      record.key = UUID.randomUUID().toString();
      record.newDatabase = new Catalog(session).tables(records.database()).isEmpty();
    }
    return new Backlog(List.of(new Due(file(), record, 0, true)), List.of(), List.of());
  }

  @Override
  public Optional<VersionFile> fileOf(ScriptRecord record) {
    return Optional.of(file());
  }

  @Override
  public Optional<ScriptRecord> toRevert(Session session, int attempt) {
    return record(session).filter(ScriptRecord::hasEffectsOrIsFinished);
  }

  @Override
  public String lockName() {
    return TableName.OWN_PREFIX
        + Digests.of(List.of(records.database(), records.namespace(), records.name()));
  }
}
