package io.tablewright.binding.spec;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.Backup;
import io.tablewright.api.BackupSpec;
import io.tablewright.api.Durations;
import io.tablewright.api.Names;
import io.tablewright.api.Restore;
import io.tablewright.api.RestoreSpec;
import io.tablewright.api.StorageSpec;
import io.tablewright.api.Work;
import io.tablewright.backup.job.BackupJob;
import io.tablewright.backup.job.BackupRequest;
import io.tablewright.backup.job.RestoreJob;
import io.tablewright.backup.restore.RestoreRequest;
import io.tablewright.backup.storage.Storage;
import io.tablewright.backup.storage.UnreachableStorage;
import io.tablewright.binding.backup.StorageResolver;
import io.tablewright.binding.status.NextAction;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Topology;
import io.tablewright.transfer.job.Job;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Builds the inputs of a Backup's or a Restore's job, for {@link JobFactory}. */
public record StorageJobs(ResourceLookup lookup, StorageResolver storages) {
  private record BackupInputs(String namespace, String name, BackupRequest request)
      implements JobInputs {
    @Override
    public Job job() {
      return new BackupJob(namespace, name, request);
    }

    @Override
    public List<Shard> shards() {
      return request.shards().shards();
    }
  }

  private record RestoreInputs(
      String namespace, String name, String storage, RestoreRequest request) implements JobInputs {
    @Override
    public Job job() {
      return new RestoreJob(namespace, name, storage, request);
    }

    @Override
    public List<Shard> shards() {
      return request.to().shards();
    }
  }

  JobInputs of(Backup backup, String namespace, String name, Topology keyspace) {
    BackupSpec spec = backup.getSpec();
    String schedule = backup.getMetadata().getLabels().get(Names.SCHEDULE_LABEL);
    return new BackupInputs(
        namespace,
        name,
        new BackupRequest(
            spec.keyspace(),
            keyspace,
            MoveSelectionMapper.of(spec),
            storageOf(backup, spec::storage),
            spec.follow() == null ? null : Durations.parse(spec.follow().interval()),
            spec.readFromReplica(),
            spec.positions(),
            schedule == null ? "" : scheduleId(schedule)));
  }

  JobInputs of(Restore restore, String namespace, String name, Topology keyspace) {
    RestoreSpec spec = restore.getSpec();
    return new RestoreInputs(
        namespace,
        name,
        Optional.ofNullable(spec.from().storage())
            .map(
                given ->
                    given.s3() == null
                        ? requireNonNull(given.path())
                        : given.s3().bucket() + "/" + StorageResolver.prefix(given.s3()))
            .orElse(""),
        new RestoreRequest(
            storageOf(restore, () -> storageSpec(spec.from())),
            requireNonNullElse(spec.from().backup(), ""),
            at(spec),
            keyspace,
            MoveSelectionMapper.of(spec),
            spec.verifyOnly()));
  }

  /** How a backup's manifests name the BackupSchedule that may remove it. */
  public String scheduleId(String scheduleName) {
    return lookup.namespace() + "/" + scheduleName;
  }

  public Storage.Location storage(StorageSpec spec) {
    return storages.resolve(
        spec, lookup.namespace(), new TopologyResolver(lookup, AllowList.NONE)::secretValue);
  }

  /** A Secret or a Backup that is gone must not keep work from being cancelled or deleted. */
  private Storage.Location storageOf(Work work, Supplier<StorageSpec> spec) {
    try {
      return storage(spec.get());
    } catch (Problem problem) {
      if (!NextAction.isCancelling(work)) {
        throw problem;
      }
      return new UnreachableStorage("the storage", problem.reason(), problem.getMessage());
    }
  }

  private StorageSpec storageSpec(RestoreSpec.Source from) {
    if (from.storage() != null) {
      return from.storage();
    }
    Backup backup = lookup.find(Backup.class, requireNonNull(from.backup()));
    if (backup == null) {
      throw Problem.waiting(
              Reason.DependencyMissing,
              "There is no Backup %s in namespace %s.".formatted(from.backup(), lookup.namespace()))
          .withRemedy("Apply it, or use a Restore with from.storage.");
    }
    return backup.getSpec().storage();
  }

  /** The CRD checks the form of the time, but lets a day such as 31 February pass. */
  public static Instant at(RestoreSpec spec) {
    try {
      return spec.at() == null ? Instant.MAX : OffsetDateTime.parse(spec.at()).toInstant();
    } catch (DateTimeParseException _noSuchTime) {
      throw Problem.needsAction(Reason.InvalidValue, "There is no time %s.".formatted(spec.at()))
          .withRemedy("Correct at.");
    }
  }
}
