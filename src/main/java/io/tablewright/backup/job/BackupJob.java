package io.tablewright.backup.job;

import io.tablewright.backup.format.BackupFolder;
import io.tablewright.backup.source.SourceShard;
import io.tablewright.backup.storage.Storage;
import io.tablewright.common.Digests;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.ledger.WorkId;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.sharding.Shard;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.job.JobSteps;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The job of a Backup. Its progress is in the storage, and its row in the ledger only serves for
 * markers.
 */
public final class BackupJob implements Job {
  private final WorkId id;
  private final BackupRequest request;

  public BackupJob(String namespace, String name, BackupRequest request) {
    this.request = request;
    List<String> change = new ArrayList<>(request.selection().identity());
    change.add(request.keyspace());
    request
        .shards()
        .shards()
        .forEach(
            shard ->
                change.add(
                    shard.name()
                        + " "
                        + shard.range().identity()
                        + " "
                        + shard.endpoint().database()));
    id = new WorkId("Backup", namespace, name, Digests.of(change));
  }

  @Override
  public WorkId id() {
    return id;
  }

  @Override
  public List<Endpoint> endpoints() {
    return request.shards().shards().stream()
        .map(Shard::endpoint)
        .map(
            primary ->
                request.fromReplica() && !primary.replicas().isEmpty()
                    ? primary.replicas().get(0)
                    : primary)
        .toList();
  }

  @Override
  public List<Endpoint> readOnlyEndpoints() {
    return request.fromReplica() || request.positions() ? endpoints() : List.of();
  }

  @Override
  public boolean isKnownComplete() {
    if (request.follow() != null) {
      return false;
    }
    try (Storage storage = request.storage().open()) {
      return new BackupFolder(storage, request.storage().describe(), id.name())
          .lastManifest()
          .map(BackupFolder.HashedManifest::manifest)
          .filter(last -> last.backup().work().equals(id.id()) && last.totals().restorePoints() > 0)
          .isPresent();
    }
  }

  @Override
  public JobSteps stepsOn(List<OwnedDatabase> databases, Supplier<Controls> controls) {
    return new BackupSteps(
        id,
        request,
        IntStream.range(0, databases.size())
            .mapToObj(
                i ->
                    new SourceShard(
                        request.shards().shards().get(i), databases.get(i), request.positions()))
            .toList(),
        controls);
  }

  @Override
  public boolean mayReplaceCheckpointOf(String work) {
    return false;
  }

  @Override
  public boolean needsSameDatabases() {
    return false;
  }

  @Override
  public String completionMessage() {
    return "The backup is complete, and verified against the source.";
  }
}
