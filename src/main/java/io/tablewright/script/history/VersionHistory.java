package io.tablewright.script.history;

import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.ScriptRecords;
import io.tablewright.script.tool.ToolHistory;
import io.tablewright.transfer.control.Controls;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A folder of versions on one shard, with the history table of the tool that the folder is for. */
final class VersionHistory implements ShardHistory {
  private final ScriptSource.Versions source;
  private final ScriptRecords records;
  private final String user;

  /**
   * Read on first use, because an interrupted cutover must be recovered even if a file is invalid.
   */
  private @Nullable VersionFolder folder;

  VersionHistory(ScriptSource.Versions source, ScriptRecords records, String user) {
    this.source = source;
    this.records = records;
    this.user = user;
  }

  private VersionFolder folder() {
    if (folder == null) {
      folder = VersionFolder.read(source.files(), records.database(), user);
    }
    return folder;
  }

  private Optional<ToolHistory> tool() {
    return ToolHistory.of(folder(), records.database(), source.historyTable());
  }

  @Override
  public ScriptRecords records() {
    return records;
  }

  @Override
  public Backlog backlog(Session session, int attempt) {
    source.unsafeVersions().forEach(folder()::canonical);
    source.approvals().keySet().forEach(folder()::canonical);
    return new VersionBacklog(folder(), tool(), session, records, source.baseline()).find(attempt);
  }

  @Override
  public Optional<VersionFile> fileOf(ScriptRecord record) {
    return fileOf(folder(), record);
  }

  /** A baseline file and a versioned file may share a version, so the path decides between them. */
  static Optional<VersionFile> fileOf(VersionFolder folder, ScriptRecord record) {
    List<VersionFile> files =
        folder.files().stream().filter(file -> file.version().equals(record.version)).toList();
    return files.stream()
        .filter(file -> file.path().equals(record.file))
        .findFirst()
        .or(
            () ->
                files.stream()
                    .filter(file -> file.kind() != VersionFile.Kind.BASELINE)
                    .findFirst());
  }

  /**
   * A standing {@code revert: true} takes back one version. The one before it follows only once
   * {@code attempt} is raised, so that removing the reverted file does not start another revert.
   */
  @Override
  public Optional<ScriptRecord> toRevert(Session session, int attempt) {
    List<ScriptRecord> all = records.read(session);
    Optional<ScriptRecord> underWay =
        all.stream().filter(record -> record.state == ScriptRecord.State.Reverting).findFirst();
    if (underWay.isPresent()) {
      return underWay;
    }
    List<ScriptRecord> versions = newestFirst(all);
    long lastStart = versions.stream().mapToLong(record -> record.startedAt).max().orElse(0);
    Optional<ScriptRecord> reverted =
        versions.stream()
            .filter(
                record ->
                    record.state == ScriptRecord.State.Reverted && record.finishedAt >= lastStart)
            .max(Comparator.comparingLong(record -> record.finishedAt))
            .filter(record -> attempt <= record.revertAttempt);
    if (reverted.isPresent()) {
      return reverted;
    }
    // The user means a newer file that has not started, and for that a revert is a cancel.
    boolean hasNewerFile =
        folder().files().stream()
            .filter(file -> file.kind() == VersionFile.Kind.VERSIONED)
            .anyMatch(
                file ->
                    versions.isEmpty()
                        || folder().compare(file.version(), versions.get(0).version) > 0);
    return versions.stream()
        .filter(record -> record.state != ScriptRecord.State.Reverted)
        .findFirst()
        .filter(
            record ->
                record.state == ScriptRecord.State.Running ? record.hasEffects() : !hasNewerFile)
        .map(record -> requireNewestInTool(session, record));
  }

  private ScriptRecord requireNewestInTool(Session session, ScriptRecord record) {
    tool().map(table -> table.read(session)).stream()
        .flatMap(
            state ->
                Stream.of(
                        state.applied().keySet().stream(),
                        state.baseline().stream(),
                        state.dirty().stream())
                    .flatMap(versions -> versions))
        .filter(
            version ->
                !version.startsWith(VersionFile.REPEATABLE_PREFIX)
                    && folder().compare(version, record.version) > 0)
        .findFirst()
        .ifPresent(
            version -> {
              throw Problem.needsAction(
                      Reason.HistoryConflict,
                      "Version %s cannot be reverted, because another tool has run version %s since."
                          .formatted(record.version, version))
                  .withRemedy("Unset revert, and apply the inverse as a new version.");
            });
    return record;
  }

  private List<ScriptRecord> newestFirst(List<ScriptRecord> all) {
    return all.stream()
        .filter(record -> !record.repeatable)
        .sorted((one, other) -> folder().compare(other.version, one.version))
        .toList();
  }

  @Override
  public Controls.Approval approvalOf(
      ScriptRecord record, Controls.Approval general, String planHash) {
    boolean mayDiscard =
        source.unsafeVersions().stream().map(folder()::canonical).anyMatch(record.version::equals);
    boolean approved =
        source.approvals().entrySet().stream()
            .anyMatch(
                approval ->
                    folder().canonical(approval.getKey()).equals(record.version)
                        && approval.getValue().strip().equalsIgnoreCase(planHash));
    return new Controls.Approval(
        general.allowUnsafe() || mayDiscard, approved ? planHash : general.planHash());
  }

  @Override
  public String lockName() {
    return tool()
        .flatMap(ToolHistory::lockName)
        .orElse(TableName.OWN_PREFIX + Digests.of(List.of(records.database(), records.name())));
  }

  @Override
  public Optional<TableName> toolTable() {
    return tool().map(ToolHistory::table);
  }

  @Override
  public void createToolTable(Session session) {
    tool().ifPresent(table -> table.create(session));
  }

  @Override
  public void store(Session session, ScriptRecord record) {
    records.write(session, record);
    tool()
        .ifPresent(
            table -> {
              if (record.state == ScriptRecord.State.Reverted) {
                table.markNotApplied(session, record.version, previous(session, record));
              } else if (record.state == ScriptRecord.State.Running) {
                fileOf(record).ifPresent(file -> table.markStarted(session, file));
              } else if (record.methods.contains(VersionBacklog.BASELINE)) {
                if (isLastUpToBaseline(record)) {
                  table.markBaseline(session, folder().canonical(source.baseline()));
                }
              } else if (record.state == ScriptRecord.State.Applied
                  && (!record.adopted || record.methods.contains(VersionBacklog.SINGLE_FILE))) {
                fileOf(record)
                    .ifPresent(
                        file ->
                            table.markApplied(
                                session,
                                file,
                                Duration.ofMillis(record.finishedAt - record.startedAt)));
              }
            });
  }

  private boolean isLastUpToBaseline(ScriptRecord record) {
    String baseline = folder().canonical(source.baseline());
    return folder().files().stream()
        .noneMatch(
            file ->
                file.kind() == VersionFile.Kind.VERSIONED
                    && folder().compare(file.version(), record.version) > 0
                    && folder().compare(file.version(), baseline) <= 0);
  }

  @Override
  public void remove(Session session, ScriptRecord record) {
    records.delete(session, record);
    tool()
        .filter(table -> table.read(session).dirty().equals(Optional.of(record.version)))
        .ifPresent(
            table -> table.markNotApplied(session, record.version, previous(session, record)));
  }

  private Optional<String> previous(Session session, ScriptRecord record) {
    return Stream.concat(
            records.read(session).stream()
                .filter(other -> other.state == ScriptRecord.State.Applied && !other.repeatable)
                .map(other -> other.version),
            Stream.of(record.toolVersionBefore).filter(version -> !version.isEmpty()))
        .filter(version -> folder().compare(version, record.version) < 0)
        .max(folder()::compare);
  }
}
