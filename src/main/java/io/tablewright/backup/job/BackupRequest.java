package io.tablewright.backup.job;

import io.tablewright.backup.storage.Storage;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.sharding.Topology;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a Backup asks for.
 *
 * @param selection only its {@code include} and {@code exclude} are set
 * @param follow the time between restore points, or null for a single one
 * @param fromReplica whether each shard is read from its first replica. A shard that lists none is
 *     read at its own address. Either way, the backup writes nothing to the server
 * @param positions whether each restore point gets its exact binlog positions
 * @param schedule the BackupSchedule that made the Backup, as namespace/name, or empty
 */
public record BackupRequest(
    String keyspace,
    Topology shards,
    MoveSelection selection,
    Storage.Location storage,
    @Nullable Duration follow,
    boolean fromReplica,
    boolean positions,
    String schedule) {}
