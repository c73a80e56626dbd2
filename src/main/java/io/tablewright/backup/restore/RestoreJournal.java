package io.tablewright.backup.restore;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.job.BackupSummary;
import io.tablewright.transfer.job.JobResult;
import java.util.List;
import java.util.Optional;

/**
 * The restore point that a restore has chosen, as each target's ledger stores it, so that a resumed
 * restore loads the same one. Nothing in it becomes SQL.
 *
 * @param sequence the number of the restore point's manifest
 * @param digest that manifest's SHA-256
 */
public record RestoreJournal(
    @JsonProperty("sequence") int sequence,
    @JsonProperty("digest") String digest,
    @JsonProperty("summary") BackupSummary summary,
    @JsonProperty("positions") List<JobResult.Position> positions) {
  public static Optional<RestoreJournal> of(OwnedDatabase target, Ledger.Entry entry) {
    return Optional.of(entry.journal())
        .filter(json -> !json.isEmpty())
        .map(
            json ->
                new LedgerRow(target.name(), target.ledger().work())
                    .parse("journal", json, RestoreJournal.class));
  }
}
