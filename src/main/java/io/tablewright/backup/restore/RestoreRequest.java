package io.tablewright.backup.restore;

import io.tablewright.backup.storage.Storage;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.sharding.Topology;
import java.time.Instant;

/**
 * What a Restore asks for.
 *
 * @param backup the backup's name in the storage, or empty for the one with the last restore point
 * @param at the time of the latest restore point to accept, or {@link Instant#MAX}
 * @param selection the tables with their new names, and the tenant, whose rules have no joins
 * @param verifyOnly whether the tables are dropped once they are verified
 */
public record RestoreRequest(
    Storage.Location storage,
    String backup,
    Instant at,
    Topology to,
    MoveSelection selection,
    boolean verifyOnly) {}
