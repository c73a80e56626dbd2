package io.tablewright.backup.restore;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import io.tablewright.backup.format.BackupCatalog;
import io.tablewright.backup.format.BackupContents;
import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.format.BackupSchema;
import io.tablewright.backup.format.Manifest;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.MigrationHistory;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.schema.ddl.InputLimits;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.ProgramText;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The restore point to load, and the part of it that the Restore selects.
 *
 * @param schemas each source shard's definitions, in the order of the manifest
 */
public record RestorePoint(
    BackupFolder folder,
    BackupContents contents,
    List<BackupSchema> schemas,
    MoveSelection selection) {
  private static final int MAX_EVENTS_LISTED = 500;

  /** Chooses the restore point, unless an earlier attempt has. */
  public static RestorePoint find(
      BackupCatalog catalog, RestoreRequest request, Optional<RestoreJournal> chosen) {
    BackupFolder folder;
    BackupContents contents;
    if (chosen.isPresent()) {
      folder =
          catalog.folder(
              request.backup().isEmpty() ? chosen.get().summary().name() : request.backup());
      contents =
          new BackupContents(folder, true).readUpTo(chosen.get().sequence(), _manifest -> true);
      if (!contents.digest().equals(chosen.get().digest())
          || contents.last().filter(Manifest::restorePoint).isEmpty()) {
        throw folder.damaged("manifests", "have been replaced since the restore began");
      }
    } else {
      folder =
          request.backup().isEmpty()
              ? catalog.newestAt(request.at())
              : catalog.folder(request.backup());
      contents = BackupCatalog.restorePoint(folder, request.at());
    }
    RestorePoint point =
        new RestorePoint(
            folder,
            contents,
            contents.last().orElseThrow().shards().stream()
                .map(shard -> folder.read(shard.schema(), BackupSchema.class))
                .toList(),
            request.selection());
    point.check();
    return point;
  }

  public Manifest manifest() {
    return contents.last().orElseThrow();
  }

  private void check() {
    if (schemas.isEmpty()
        || schemas.stream()
            .flatMap(schema -> schema.tables().stream())
            .anyMatch(table -> !contents.isVerified(table.id()))) {
      throw folder.damaged("manifests", "have a restore point with a table that was not verified");
    }
    Set<String> names = tables().stream().map(BackupSchema.StoredTable::name).collect(toSet());
    Stream.of(
            selection.include().stream().filter(name -> !MoveSelection.isPattern(name)),
            selection.renames().keySet().stream(),
            selection.tenant() == null
                ? Stream.<String>empty()
                : selection.tenant().tables().keySet().stream())
        .flatMap(named -> named)
        .filter(name -> !names.contains(name))
        .findFirst()
        .ifPresent(
            name -> {
              throw Problem.failure(
                      Reason.TableNotFound,
                      "The restore names table %s, which is not among the tables that it selects from %s."
                          .formatted(name, folder.location()))
                  .withRemedy("Check its name and letter case.");
            });
    if (names.isEmpty()) {
      throw Problem.failure(
              Reason.TableNotFound, "No table of %s is selected.".formatted(folder.location()))
          .withRemedy("Check tables.include and tables.exclude.");
    }
    InputLimits.requireTables(names.size());
    history();
    for (int shard = 1; shard < schemas.size(); shard++) {
      if (!columnsOn(shard).equals(columnsOn(0))) {
        throw Problem.failure(
                Reason.DefinitionsDiffer,
                "At %s, shards %s and %s had different tables or columns, as during a migration."
                    .formatted(
                        manifest().time(),
                        manifest().shards().get(0).name(),
                        manifest().shards().get(shard).name()))
            .withRemedy("Choose another time with at, or exclude the tables that differ.");
      }
    }
  }

  private Map<String, List<String>> columnsOn(int shard) {
    return tablesOn(shard).stream()
        .collect(
            toMap(
                BackupSchema.StoredTable::name,
                table -> table.elements().stream().limit(table.columns().size()).toList(),
                (first, _second) -> first));
  }

  /** The selected tables, as one source shard defined them. */
  List<BackupSchema.StoredTable> tablesOn(int shard) {
    return schemas.get(shard).tables().stream()
        .filter(table -> selection.includes(table.name(), name -> name))
        .toList();
  }

  /** The selected tables, whose definitions are those of the first shard. */
  public List<BackupSchema.StoredTable> tables() {
    return tablesOn(0);
  }

  List<BackupContents.ListedFile> filesOf(int shard, String table) {
    return schemas.get(shard).tables().stream()
        .filter(stored -> stored.name().equals(table))
        .flatMap(stored -> contents.filesOf(stored.id()).stream())
        .toList();
  }

  public String finalName(String table) {
    return selection.renames().getOrDefault(table, table);
  }

  boolean isRenamed(String table) {
    return !finalName(table).equals(table);
  }

  /**
   * Views and programs may use any table, so they come only with all tables under their own names.
   */
  public List<BackupSchema.StoredView> views() {
    return selection.isEveryTable() ? schemas.get(0).views() : List.of();
  }

  public List<StoredProgram> programs() {
    return selection.isEveryTable() ? schemas.get(0).programs() : List.of();
  }

  List<Trigger> triggersOf(BackupSchema.StoredTable table) {
    return isRenamed(table.name()) ? List.of() : table.triggers();
  }

  /**
   * The record of finished migrations, which is empty unless the targets get every table of the
   * source.
   */
  MigrationHistory.Exported history() {
    Manifest.StoredFile file = manifest().shards().get(0).history();
    if (file == null || !selection.isEveryTable() || !manifest().backup().whole()) {
      return new MigrationHistory.Exported(List.of());
    }
    MigrationHistory.Exported history = folder.read(file, MigrationHistory.Exported.class);
    if (!history.isValid()) {
      throw folder.damaged(
          file.path(), "has ledger rows that belong to neither a migration nor a script");
    }
    return history;
  }

  public RestoreJournal journal() {

    List<String> events =
        programs().stream()
            .map(ProgramText::of)
            .filter(program -> program.type() == ProgramHeader.Type.EVENT)
            .map(ProgramText::name)
            .limit(MAX_EVENTS_LISTED)
            .toList();
    return new RestoreJournal(
        contents.sequence(),
        contents.digest(),
        manifest().summary(folder.name(), folder.location(), events),
        selection.isEveryTable() && selection.tenant() == null
            ? manifest().shards().stream()
                .flatMap(shard -> Stream.ofNullable(shard.position()))
                .toList()
            : List.of());
  }
}
