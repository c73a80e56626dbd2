package io.tablewright.move.journal;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.transfer.copy.DeferredIndexes;
import io.tablewright.transfer.cutover.DdlTimer;
import io.tablewright.transfer.retention.Retention;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One of a move's databases, and its row of the ledger as it was last read or written. */
public final class MoveShard {
  private final String shard;
  private final OwnedDatabase database;
  private final DdlTimer ddlTimer;
  private final MoveSelection cargo;
  private volatile Ledger.Stage stage = Ledger.Stage.PLANNING;
  private volatile long generation;
  private volatile MoveJournal journal = MoveJournal.EMPTY;
  private volatile CutoverState note = CutoverState.NONE;
  private boolean loaded;

  public MoveShard(String shard, OwnedDatabase database, MoveSelection cargo) {
    this.shard = shard;
    this.database = database;
    ddlTimer = new DdlTimer(database);
    this.cargo = cargo;
  }

  /** Only its owner writes the row, and any error ends the ownership, so once is enough. */
  public void load() {
    if (!loaded) {
      Ledger.Entry entry = database.ledger().entry();
      stage = entry.stage();
      generation = entry.prepared();
      journal = MoveJournal.of(database, database.ledger().work(), cargo, entry);
      note = CutoverState.of(new LedgerRow(database.name(), database.ledger().work()), entry);
      loaded = true;
    }
  }

  public String shardName() {
    return shard;
  }

  public OwnedDatabase database() {
    return database;
  }

  public DdlTimer ddlTimer() {
    return ddlTimer;
  }

  public Ledger.Stage stage() {
    return stage;
  }

  public long generation() {
    return generation;
  }

  public MoveJournal journal() {
    return journal;
  }

  public CutoverState cutoverState() {
    return note;
  }

  public boolean isUnfinished() {
    return stage != Ledger.Stage.COMPLETED;
  }

  public void record(Ledger.Stage next, MoveJournal planned) {
    database.ledger().record(next, planned);
    stage = next;
    journal = planned;
    generation =
        next == Ledger.Stage.PLANNING
            ? 0
            : generation == 0 ? database.ledger().epoch() : generation;
  }

  public void cutoverState(Ledger.Stage next, CutoverState noted) {
    database.ledger().note(next, noted);
    stage = next;
    note = noted;
  }

  public void complete(@Nullable Retention retention) {
    database.ledger().complete(journal, retention);
    stage = Ledger.Stage.COMPLETED;
  }

  /** A table that the move created may still lack its ordinary indexes. */
  public void requireDefinitionsUnchanged() {
    Set<String> created =
        journal.targetTables().stream()
            .filter(MoveJournal.TargetTablePlan::created)
            .map(MoveJournal.TargetTablePlan::nameDuringCopy)
            .collect(toSet());
    readDefinitions(journal.definitions().keySet())
        .forEach(
            (table, actual) ->
                Catalog.requireAlike(
                    database.table(table),
                    requireNonNull(journal.definitions().get(table)),
                    actual,
                    line -> created.contains(table) && DeferredIndexes.mayBeMissing(line)));
  }

  /** The definitions of some tables as they are now. */
  public Map<String, List<String>> readDefinitions(Collection<String> tables) {
    return database.read(session -> new Catalog(session).definitions(database.name(), tables));
  }
}
