package io.tablewright.backup.job;

import io.tablewright.backup.restore.RestoreRequest;
import io.tablewright.common.Digests;
import io.tablewright.ledger.LedgerReader;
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

/** The job of a Restore. */
public final class RestoreJob implements Job {
  private final WorkId id;
  private final RestoreRequest request;

  /**
   * {@code storage} names the storage as the user did, since the resolved path may change while the
   * restore runs.
   */
  public RestoreJob(String namespace, String name, String storage, RestoreRequest request) {
    this.request = request;
    List<String> change =
        new ArrayList<>(
            List.of(
                storage,
                request.backup(),
                request.at().toString(),
                String.valueOf(request.verifyOnly())));
    change.addAll(request.selection().identity());
    request
        .to()
        .shards()
        .forEach(shard -> change.add(shard.range().identity() + " " + shard.endpoint().database()));
    id = new WorkId("Restore", namespace, name, Digests.of(change));
  }

  @Override
  public WorkId id() {
    return id;
  }

  @Override
  public List<Endpoint> endpoints() {
    return request.to().shards().stream().map(Shard::endpoint).toList();
  }

  @Override
  public boolean isKnownComplete() {
    try (LedgerReader first = LedgerReader.open(endpoints().get(0))) {
      return first.completed(id).isPresent();
    }
  }

  @Override
  public JobSteps stepsOn(List<OwnedDatabase> databases, Supplier<Controls> controls) {
    return new RestoreSteps(request, databases);
  }

  @Override
  public boolean mayReplaceCheckpointOf(String work) {
    return false;
  }

  @Override
  public String completionMessage() {
    return request.verifyOnly()
        ? "The backup was restored and verified, and its tables are dropped again."
        : "The tables are restored, and verified against the source's hashes.";
  }
}
