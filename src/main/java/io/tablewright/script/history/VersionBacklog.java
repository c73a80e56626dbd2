package io.tablewright.script.history;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.script.folder.VersionFile;
import io.tablewright.script.folder.VersionFolder;
import io.tablewright.script.folder.VersionFormat;
import io.tablewright.script.record.ScriptRecord;
import io.tablewright.script.record.ScriptRecords;
import io.tablewright.script.tool.ToolHistory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Compares a folder with what a shard has recorded, and finds the versions that are due. A version
 * counts as applied if the ledger says so. Failing that it is adopted, if:
 *
 * <ol>
 *   <li>the other tool's table has it, or a baseline at or above it;
 *   <li>its file has run as a migration of its own, under {@code run -f}; or
 *   <li>the spec's {@code baseline} covers it, and the database has tables and no version has run.
 * </ol>
 *
 * <p>An adopted version gets a record too, so that a later edit of its file is noticed.
 */
final class VersionBacklog {
  static final String BASELINE = "Baseline";
  static final String SINGLE_FILE = "SingleFile";
  private static final Duration MAX_PAUSE_IN_A_RUN = Duration.ofHours(1);

  private final VersionFolder folder;
  private final Optional<ToolHistory> tool;
  private final ToolHistory.State toolState;
  private final Session session;
  private final String database;
  private final String baseline;
  private final Map<String, ScriptRecord> stored = new LinkedHashMap<>();
  private final List<ScriptRecord> adopted = new ArrayList<>();
  private final List<ShardHistory.Due> due = new ArrayList<>();

  VersionBacklog(
      VersionFolder folder,
      Optional<ToolHistory> tool,
      Session session,
      ScriptRecords records,
      String baseline) {
    this.folder = folder;
    this.tool = tool;
    this.session = session;
    this.baseline = baseline.isEmpty() ? "" : folder.canonical(baseline);
    database = records.database();
    records.read(session).forEach(record -> stored.put(record.version, record));
    stored.values().stream()
        .filter(record -> !record.format.equals(folder.format().name()))
        .findFirst()
        .ifPresent(
            record -> {
              throw conflict(
                  "This database's versions are in the format %s, and the folder's in %s."
                      .formatted(record.format, folder.format()),
                  "Restore the folder or its format. A second history on one database needs a"
                      + " historyTable of its own.");
            });
    toolState =
        tool.map(table -> table.read(session))
            .orElse(new ToolHistory.State(Map.of(), Optional.empty(), Optional.empty(), List.of()));
  }

  ShardHistory.Backlog find(int attempt) {
    requireClean();
    boolean hasTables =
        new Catalog(session)
            .tables(database).stream()
                .anyMatch(
                    table ->
                        tool.filter(history -> history.table().table().equalsIgnoreCase(table))
                            .isEmpty());
    Optional<VersionFile> baselineFile = baselineFile(hasTables);
    boolean usesBaseline =
        !baseline.isEmpty()
            && hasTables
            && stored.values().stream().allMatch(record -> record.adopted);
    Optional<String> highestRecorded = highest(stored.values().stream());
    SingleFileRuns singleFiles = new SingleFileRuns(session, database);
    for (VersionFile file : filesWith(baselineFile)) {
      ScriptRecord record = stored.get(file.version());
      if (file.kind() == VersionFile.Kind.REPEATABLE) {
        addRepeatable(file, record);
      } else if (record != null && record.state != ScriptRecord.State.Reverted) {
        addRecorded(file, record);
      } else if (toolState.applied().containsKey(file.version())
          || (isUpTo(file, toolState.baseline()) && !isUpTo(file, highestRecorded))) {
        adoptFromTool(file);
      } else if (record != null) {
        addReverted(file, record, attempt);
      } else if (singleFiles.hasRun(file)) {
        adopt(file, SINGLE_FILE);
      } else if (usesBaseline && isUpTo(file, Optional.of(baseline))) {
        adopt(file, BASELINE);
      } else {
        addDue(file, newRecord(file));
      }
    }
    requireOrder();
    markFirstOfRun(hasTables);
    return new ShardHistory.Backlog(
        due, adopted, adopted.isEmpty() ? List.of() : toolState.warnings());
  }

  private void requireClean() {
    toolState
        .dirty()
        .filter(
            version ->
                !stored.containsKey(version)
                    || stored.get(version).state == ScriptRecord.State.Applied
                    || stored.get(version).state == ScriptRecord.State.Reverted)
        .ifPresent(
            version -> {
              throw conflict(
                  "%s says that version %s has failed or is unfinished, so part of it may be in effect."
                      .formatted(toolTable(), version),
                  "Finish or undo it by hand, and then correct that row with the tool's repair or"
                      + " force command.");
            });
    for (ScriptRecord record : stored.values()) {
      if (record.state == ScriptRecord.State.Running
          && record.hasEffects()
          && VersionHistory.fileOf(folder, record).isEmpty()) {
        throw conflict(
            "%s has run in part, and is no longer in the folder.".formatted(record.file),
            "Put it back, or set revert to take back what has run.");
      }
    }
  }

  /**
   * The baseline file that has run or is to run. The newest one starts a database that has nothing
   * yet.
   */
  private Optional<VersionFile> baselineFile(boolean hasTables) {
    boolean isNew =
        !hasTables
            && stored.isEmpty()
            && toolState.applied().isEmpty()
            && toolState.baseline().isEmpty();
    return folder.files().stream()
        .filter(file -> file.kind() == VersionFile.Kind.BASELINE)
        .filter(
            file ->
                isNew
                    || (stored.containsKey(file.version())
                        && stored.get(file.version()).file.equals(file.path())))
        .reduce((_older, newer) -> newer);
  }

  /** The folder without other baseline files, and without the versions that this one replaces. */
  private List<VersionFile> filesWith(Optional<VersionFile> baselineFile) {
    return folder.files().stream()
        .filter(
            file ->
                switch (file.kind()) {
                  case BASELINE -> baselineFile.equals(Optional.of(file));
                  case VERSIONED -> !isUpTo(file, baselineFile.map(VersionFile::version));
                  case REPEATABLE -> true;
                })
        .toList();
  }

  private boolean isUpTo(VersionFile file, Optional<String> version) {
    return version.filter(limit -> folder.compare(file.version(), limit) <= 0).isPresent();
  }

  private Optional<String> highest(Stream<ScriptRecord> records) {
    return records
        .filter(
            record ->
                !record.repeatable
                    && record.state != ScriptRecord.State.Reverted
                    && record.hasEffectsOrIsFinished())
        .map(record -> record.version)
        .max(folder::compare);
  }

  private void addRecorded(VersionFile file, ScriptRecord record) {
    if (record.state == ScriptRecord.State.Running
        && (toolState.applied().containsKey(file.version())
            || isUpTo(file, toolState.baseline()))) {
      if (record.hasEffects() || record.open != null) {
        throw conflict(
            "%s has run in part here, and %s says that something else has applied it meanwhile."
                .formatted(file.path(), toolTable()),
            "Check which of its statements have run twice. To run the rest, take the version out of"
                + " that table again.");
      }
      adoptFromTool(file);
    } else if (record.state != ScriptRecord.State.Applied) {
      addDue(file, record);
    } else if (!record.digest.equals(file.digest())) {
      requireRepaired(file);
    } else if (tool.isPresent()
        && !toolState.applied().containsKey(file.version())
        && !isUpTo(file, toolState.baseline())) {
      throw conflict(
          "Version %s has been applied, but %s no longer has it."
              .formatted(file.version(), toolTable()),
          "If it was rolled back, remove its file and add the change as a new version. Otherwise"
              + " put its row back.");
    }
  }

  /** Flyway's repair stores an edited file's checksum, which says that the edit is accepted. */
  private void requireRepaired(VersionFile file) {
    ToolHistory.Applied row = toolState.applied().get(file.version());
    if (folder.format() != VersionFormat.Flyway || row == null || row.edited()) {
      throw edited(file);
    }
  }

  private void addReverted(VersionFile file, ScriptRecord record, int attempt) {
    if (record.digest.equals(file.digest()) && attempt <= record.revertAttempt) {
      throw conflict(
          "Version %s has been reverted, and %s is still in the folder."
              .formatted(file.version(), file.path()),
          "Remove or correct the file, or raise attempt to run it again as it is.");
    }
    addDue(file, newRecord(file));
  }

  private void addRepeatable(VersionFile file, @Nullable ScriptRecord record) {
    ToolHistory.Applied row = toolState.applied().get(file.version());
    boolean isCurrent = record != null && record.digest.equals(file.digest());
    if (record != null && record.state == ScriptRecord.State.Running) {
      addDue(file, record);
    } else if (row == null || row.edited()) {
      addDue(file, newRecord(file));
    } else if (!isCurrent) {
      adoptFromTool(file);
    }
  }

  private void adoptFromTool(VersionFile file) {
    ToolHistory.Applied row = toolState.applied().get(file.version());
    if (row != null && row.edited()) {
      throw edited(file);
    }
    ScriptRecord record = adopt(file, folder.format().name());
    if (row != null && row.at() != null) {
      record.finishedAt = row.at().toEpochMilli();
      record.startedAt = row.took() == null ? 0 : record.finishedAt - row.took().toMillis();
    }
  }

  private ScriptRecord adopt(VersionFile file, String how) {
    ScriptRecord record = newRecord(file);
    record.state = ScriptRecord.State.Applied;
    record.adopted = true;
    record.digest = file.digest();
    record.methods.add(how);
    record.obstacle = "it did not run as a version under Tablewright";
    adopted.add(record);
    return record;
  }

  private ScriptRecord newRecord(VersionFile file) {
    ScriptRecord record = new ScriptRecord();
    record.order = folder.files().indexOf(file);
    record.file = file.path();
    record.version = file.version();
    record.format = folder.format().name();
    record.toolVersionBefore = toolState.baseline().orElse("");
    record.repeatable = file.kind() == VersionFile.Kind.REPEATABLE;
    return record;
  }

  private void addDue(VersionFile file, ScriptRecord record) {
    int order = folder.files().indexOf(file);
    boolean newest =
        !record.repeatable
            && (order + 1 == folder.files().size()
                || folder.files().subList(order + 1, folder.files().size()).stream()
                    .allMatch(
                        later ->
                            later.kind() == VersionFile.Kind.REPEATABLE
                                || folder.compare(later.version(), file.version()) <= 0));
    due.add(new ShardHistory.Due(file, record, order, newest));
  }

  private void requireOrder() {
    Optional<String> highest =
        Stream.concat(
                highest(Stream.concat(stored.values().stream(), adopted.stream())).stream(),
                toolState.applied().keySet().stream()
                    .filter(version -> !version.startsWith(VersionFile.REPEATABLE_PREFIX)))
            .max(folder::compare);
    for (ShardHistory.Due next : due) {
      if (!next.record().repeatable
          && highest
              .filter(version -> folder.compare(next.file().version(), version) < 0)
              .isPresent()) {
        throw conflict(
            "%s arrived out of order: version %s has already run."
                .formatted(next.file().path(), highest.orElseThrow()),
            "Give the file a higher version.");
      }
    }
  }

  /** Lets the first due version go on from the one that has finished just before it. */
  private void markFirstOfRun(boolean hasTables) {
    if (due.isEmpty() || due.get(0).record().startedAt != 0) {
      return;
    }
    ScriptRecord first = due.get(0).record();
    first.newDatabase = !hasTables && stored.isEmpty() && adopted.isEmpty();
    stored.values().stream()
        .filter(earlier -> earlier.state == ScriptRecord.State.Applied)
        .reduce((_older, newer) -> newer)
        .filter(earlier -> earlier.next.equals(first.version))
        // Later, an application may be running, and no tool would use the same connection.
        .filter(
            earlier ->
                System.currentTimeMillis() - earlier.finishedAt < MAX_PAUSE_IN_A_RUN.toMillis())
        .ifPresent(first::continueFrom);
  }

  private Problem edited(VersionFile file) {
    return conflict(
        "%s has been edited since it was applied.".formatted(file.path()),
        "Restore the file, and put the change into a new version.");
  }

  private TableName toolTable() {
    return tool.orElseThrow().table();
  }

  private Problem conflict(String cause, String remedy) {
    return Problem.needsAction(Reason.HistoryConflict, cause).withRemedy(remedy);
  }
}
