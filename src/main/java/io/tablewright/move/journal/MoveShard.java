package io.tablewright.move.journal;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.tablewright.common.LogContext;
import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.ledger.Ledger;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.schema.catalog.Catalog;
import io.tablewright.transfer.copy.DeferredIndexes;
import io.tablewright.transfer.cutover.DdlTimer;
import io.tablewright.transfer.hook.HookCalls;
import io.tablewright.transfer.retention.Retention;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One source or target of a move, with a cached copy of the move's row in its ledger. Each write
 * goes to the ledger first, and to the cache once it has succeeded.
 *
 * <p>There is no lock. Only one thread at a time loads or writes a given shard, and the cached
 * fields are volatile because other threads read them.
 */
public final class MoveShard implements HookCalls.AttemptStore {
  private final String shardName;

  private final OwnedDatabase database;
  private final DdlTimer ddlTimer;
  private final MoveSelection selection;
  private volatile Ledger.Stage stage = Ledger.Stage.PLANNING;
  private volatile long generation;
  private volatile MoveJournal journal = MoveJournal.EMPTY;
  private volatile CutoverState cutoverState = CutoverState.NONE;
  private boolean loaded;

  public MoveShard(String shardName, OwnedDatabase database, MoveSelection selection) {
    this.shardName = shardName;
    this.database = database;
    ddlTimer = new DdlTimer(database);
    this.selection = selection;
  }

  /**
   * Reads the ledger's row on the first call. That is enough, because only the owner of the work
   * writes the row, and any error ends the ownership.
   */
  public void load() {
    if (!loaded) {
      Ledger.Entry entry = database.ledger().entry();
      stage = entry.stage();
      generation = entry.prepared();
      journal = MoveJournal.of(database, database.ledger().work(), selection, entry);
      cutoverState =
          CutoverState.of(new LedgerRow(database.name(), database.ledger().work()), entry);
      loaded = true;
    }
  }

  /** Runs the action on all shards at once, each with its database as the log's shard field. */
  public static void inParallel(List<MoveShard> shards, Consumer<MoveShard> action) {
    TaskScope.inParallel(shards, shard -> shard.withLogContext(() -> action.accept(shard)));
  }

  /** Like {@link #inParallel}, for the shards whose ledgers do not show the move as completed. */
  public static void forEachUnfinished(List<MoveShard> shards, Consumer<MoveShard> action) {
    inParallel(unfinished(shards), action);
  }

  /**
   * Like {@link #inParallel}, for DDL. If there are further databases, they take turns in the order
   * of the list, because DDL also locks the tables at the other end of a foreign key.
   */
  public static void forEachRunningDdl(List<MoveShard> shards, Consumer<MoveShard> action) {
    if (hasFurther(shards)) {
      shards.forEach(shard -> shard.withLogContext(() -> action.accept(shard)));
    } else {
      inParallel(shards, action);
    }
  }

  public static List<MoveShard> unfinished(List<MoveShard> shards) {
    return shards.stream().filter(MoveShard::isUnfinished).toList();
  }

  /** Whether the list has a database of {@code spec.databases}. */
  public static boolean hasFurther(List<MoveShard> shards) {
    return shards.stream().anyMatch(MoveShard::isFurther);
  }

  public static List<OwnedDatabase> databases(List<MoveShard> shards) {
    return shards.stream().map(MoveShard::database).toList();
  }

  /** Those of the shards that are the named further database, or the Keyspace's if it is empty. */
  public static List<MoveShard> named(String furtherName, List<MoveShard> shards) {
    return shards.stream().filter(shard -> shard.furtherName().equals(furtherName)).toList();
  }

  /** The shards without the further databases. */
  public static List<MoveShard> ofKeyspaces(List<MoveShard> shards) {
    return named("", shards);
  }

  public boolean isFurther() {
    return database.isFurther();
  }

  /** A further database's name, which is the same on both servers. Empty for a Keyspace's shard. */
  public String furtherName() {
    return isFurther() ? database.endpoint().database() : "";
  }

  /**
   * A key for the table that is unique in the move. No name can hold the separator. It is stored.
   */
  public String qualify(String table) {
    return isFurther() ? furtherName() + '\0' + table : table;
  }

  /** Runs the action with this database as the log's shard field. */
  public void withLogContext(Runnable action) {
    LogContext.run(database.toString(), "", action);
  }

  public String shardName() {
    return shardName;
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

  /**
   * The owner epoch in which this database was prepared, or zero until then. It tells one
   * preparation from another of the same work.
   */
  public long generation() {
    return generation;
  }

  public MoveJournal journal() {
    return journal;
  }

  public CutoverState cutoverState() {
    return cutoverState;
  }

  public boolean isUnfinished() {
    return stage != Ledger.Stage.COMPLETED;
  }

  /** Writes the stage and the journal to the ledger. */
  public void record(Ledger.Stage next, MoveJournal planned) {
    database.ledger().record(next, planned);
    stage = next;
    journal = planned;
    generation =
        next == Ledger.Stage.PLANNING
            ? 0
            : generation == 0 ? database.ledger().epoch() : generation;
  }

  public void recordCutoverState(Ledger.Stage next, CutoverState state) {
    database.ledger().recordCutoverState(next, state);
    stage = next;
    cutoverState = state;
  }

  @Override
  public Ledger ledger() {
    return database.ledger();
  }

  @Override
  public String pendingHookAttempt() {
    return cutoverState.pendingHookAttempt();
  }

  @Override
  public void recordPendingHookAttempt(String attempt) {
    recordCutoverState(stage, cutoverState.withPendingHookAttempt(attempt));
  }

  public void complete(@Nullable Retention retention) {
    database.ledger().complete(journal, retention);
    stage = Ledger.Stage.COMPLETED;
  }

  /**
   * Throws if a table no longer has its planned definition. A table that the move created may still
   * lack the secondary indexes that are built after the copy.
   */
  public void requireDefinitionsUnchanged() {
    Set<String> created =
        journal.targetTables().stream()
            .filter(MoveJournal.TargetTablePlan::created)
            .map(MoveJournal.TargetTablePlan::nameDuringCopy)
            .collect(toSet());
    readDefinitions(journal.definitions().keySet())
        .forEach(
            (table, actual) ->
                Catalog.requireSameDefinition(
                    database.table(table),
                    requireNonNull(journal.definitions().get(table)),
                    actual,
                    line -> created.contains(table) && DeferredIndexes.mayBeMissing(line)));
  }

  public Map<String, List<String>> readDefinitions(Collection<String> tables) {
    return database.read(session -> new Catalog(session).definitions(database.name(), tables));
  }
}
