package io.tablewright.script.record;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.job.MigrationJob;
import java.util.UUID;

/** The work id of the migration that runs one part of a script, as the ledger stores it. */
public record PartId(
    @JsonProperty("namespace") String namespace,
    @JsonProperty("name") String name,
    @JsonProperty("key") String key) {
  private static final String PREFIX = "part:";

  /** A new id, which no migration that has ever completed can have. */
  public static PartId random(WorkId owner) {
    return new PartId(owner.namespace(), owner.name(), UUID.randomUUID().toString());
  }

  public static boolean isPart(WorkId work) {
    return work.change().startsWith(PREFIX);
  }

  public WorkId work() {
    return new WorkId(MigrationJob.KIND, namespace, name, PREFIX + key);
  }
}
