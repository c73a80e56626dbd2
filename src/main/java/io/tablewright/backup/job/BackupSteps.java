package io.tablewright.backup.job;

import static java.util.Objects.requireNonNull;

import io.tablewright.backup.format.BackupCatalog;
import io.tablewright.backup.format.BackupContents;
import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.format.BackupSchema;
import io.tablewright.backup.format.Manifest;
import io.tablewright.backup.source.SourceSchema;
import io.tablewright.backup.source.SourceShard;
import io.tablewright.backup.source.SourceTable;
import io.tablewright.backup.writer.BackupPipeline;
import io.tablewright.backup.writer.PreparedBackup;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.JobResult;
import io.tablewright.transfer.job.JobSteps;
import io.tablewright.transfer.job.PreparedTransfer;
import io.tablewright.transfer.job.StallListener;
import io.tablewright.transfer.pipeline.FilePipelineSource;
import io.tablewright.transfer.pipeline.Pipeline;
import io.tablewright.transfer.plan.Plan;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The steps of a backup. It changes nothing on its sources, so it has no cutover to recover. */
final class BackupSteps implements JobSteps, FilePipelineSource {
  private static final Logger LOG = LoggerFactory.getLogger(BackupSteps.class);

  private final WorkId id;
  private final BackupRequest request;
  private final List<SourceShard> sources;
  private final Supplier<Controls> controls;
  private final BackupFolder folder;
  private @Nullable Manifest last;
  private @Nullable PreparedBackup prepared;

  BackupSteps(
      WorkId id, BackupRequest request, List<SourceShard> sources, Supplier<Controls> controls) {
    this.id = id;
    this.request = request;
    this.sources = sources;
    this.controls = controls;
    folder = new BackupFolder(request.storage().open(), request.storage().describe(), id.name());
  }

  /** A storage that cannot be read must not prevent a cancel, or the failure that says so. */
  @Override
  public boolean recover(StallListener stall) {
    if (id.isPreview()) {
      return false;
    }
    try {
      last =
          folder
              .lastManifest()
              .map(BackupFolder.HashedManifest::manifest)
              .filter(this::isOwn)
              .orElse(null);
    } catch (Problem e) {
      if (!controls.get().lifecycle().cancel() && e.severity() != Problem.Severity.FAIL) {
        throw e;
      }
      LOG.warn("The files of the backup stay as they are: {}", e.cause());
    }
    return request.follow() == null && restorePoints() > 0;
  }

  private boolean isOwn(Manifest manifest) {
    return manifest.backup().work().equals(id.id());
  }

  private int restorePoints() {
    return last == null ? 0 : last.totals().restorePoints();
  }

  @Override
  public JobResult jobResult() {
    return last == null
        ? JobResult.NONE
        : JobResult.of(last.summary(folder.name(), folder.location()), List.of());
  }

  @Override
  public Optional<PreparedTransfer> prepare(Consumer<Plan> checkPlan) {
    BackupContents contents =
        new BackupContents(folder, false)
            .readUpTo(id.isPreview() ? 0 : folder.lastSequence(), _manifest -> true);
    if (contents.last().filter(manifest -> !isOwn(manifest)).isPresent()) {
      throw Problem.failure(
              Reason.NameReused, "%s holds another backup.".formatted(folder.location()))
          .nothingChanged()
          .withRemedy("Give this one a new name, or another storage.");
    }
    Map<String, BackupSchema> stored = new HashMap<>();
    contents
        .last()
        .ifPresent(
            manifest ->
                manifest
                    .shards()
                    .forEach(
                        shard ->
                            stored.put(
                                shard.name(), folder.read(shard.schema(), BackupSchema.class))));
    List<String> unsafe = new ArrayList<>();
    Map<String, BinlogPosition> heads = new HashMap<>();
    List<SourceSchema> schemas = new ArrayList<>();
    for (SourceShard source : sources) {
      String name = source.shard().name();
      unsafe.addAll(source.check());
      heads.put(name, source.database().read(BinlogPosition::head));
      schemas.add(
          readSchema(
              source,
              Optional.ofNullable(stored.get(name)).map(BackupSchema::tables).orElse(List.of()),
              contents.sequence() > 0));
    }
    checkPlan.accept(plan(schemas, unsafe));
    Manifest.Identity identity =
        new Manifest.Identity(
            id.id(),
            request.keyspace(),
            request.schedule(),
            request.selection().isEveryTable(),
            request.shards().sharding().referenceTables().stream().sorted().toList());
    prepared =
        new PreparedBackup(
            folder,
            identity,
            contents,
            stored,
            schemas,
            heads,
            schema -> readSchema(schema.from(), schema.storedTables(), true),
            request.follow());
    return Optional.empty();
  }

  /**
   * Once the backup has begun, a table that it cannot take stalls it. A failure would end it for
   * good.
   */
  private SourceSchema readSchema(
      SourceShard source, List<BackupSchema.StoredTable> earlier, boolean begun) {
    try {
      return SourceSchema.read(
          source, request.selection(), earlier, controls.get().approval().allowUnsafe());
    } catch (Problem e) {
      throw begun ? e.withSeverity(Problem.Severity.NEEDS_ACTION) : e;
    }
  }

  private Plan plan(List<SourceSchema> schemas, List<String> unsafe) {
    List<Table> tables =
        schemas.stream()
            .flatMap(schema -> schema.tables().stream())
            .map(SourceTable::table)
            .toList();
    List<String> notes =
        new ArrayList<>(List.of("The files go to %s.".formatted(folder.location())));
    schemas.forEach(schema -> notes.addAll(schema.notes()));
    tables.stream()
        .filter(table -> Index.NONE.equals(table.rowIndex()))
        .forEach(
            table ->
                notes.add(
                    "No key or index leads to the rows of %s, so each increment after a write holds the whole table."
                        .formatted(table.name().table())));
    if (request.positions()) {
      notes.add(
          "For the exact positions, each increment locks the tables against writers for a moment.");
    }
    return new Plan(
        id.change(),
        schemas.get(0).tables().size(),
        tables.stream().mapToLong(table -> table.size().rows()).sum(),
        tables.stream().mapToLong(table -> table.size().rows() * table.size().rowBytes()).sum(),
        List.of(),
        0,
        unsafe,
        notes.stream().distinct().toList());
  }

  @Override
  public Pipeline pipeline(Context context) {
    return new BackupPipeline(requireNonNull(prepared), context);
  }

  @Override
  public boolean keepsLedgerRow() {
    return false;
  }

  @Override
  public String earlierChanges() {
    return restorePoints() == 0
        ? ""
        : "Its %d restore points stay in %s.".formatted(restorePoints(), folder.location());
  }

  /** Removes the files only if they are this work's, and hold no restore point. */
  @Override
  public void discard() {
    if (last != null && restorePoints() == 0) {
      try {
        // Read again, because an earlier process may have been finishing a restore point.
        if (folder
            .lastManifest()
            .filter(now -> now.manifest().totals().restorePoints() == 0)
            .isPresent()) {
          BackupCatalog.remove(folder);
        }
      } catch (Problem e) {
        LOG.warn("The files of the incomplete backup stay in {}: {}", folder.location(), e.cause());
      }
    }
  }

  @Override
  public void close() {
    folder.storage().close();
  }
}
