package io.tablewright.migration.job;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.transfer.hook.HookCalls;

/** Keeps a migration's announced cutover attempt in the ledger of one shard. */
record MigrationHookAttempt(OwnedDatabase database) implements HookCalls.AttemptStore {
  /** The cutover state in a migration's ledger row. */
  record Stored(@JsonProperty("announced") String attempt) {}

  @Override
  public Ledger ledger() {
    return database.ledger();
  }

  @Override
  public String pendingHookAttempt() {
    Ledger.Entry entry = ledger().entry();

    return entry.cutoverState().isEmpty()
        ? ""
        : new LedgerRow(database.name(), database.ledger().work())
            .parse("note", entry.cutoverState(), Stored.class)
            .attempt();
  }

  @Override
  public void recordPendingHookAttempt(String attempt) {
    ledger().recordCutoverState(ledger().entry().stage(), new Stored(attempt));
  }
}
