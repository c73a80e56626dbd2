package io.tablewright.migration.journal;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.Trigger;
import io.tablewright.schema.program.ProgramChange;
import java.util.List;
import java.util.Objects;

/**
 * Everything that the swap does on one shard, roughly in the order of the fields. Stored in the
 * journal. Tables have the names that they have just before the swap's RENAME.
 *
 * @param settings the SET statement under which the alterations run
 * @param direct whether the alterations run without the cutover's lock, for as long as they take
 * @param lockless whether the rest also runs without that lock, each statement taking its own
 * @param guards the triggers that refuse writes meanwhile, or none if no trigger or constraint
 *     moves
 * @param oldKeys the foreign keys from and to the outgoing tables
 * @param newKeys the foreign keys from and to the shadow tables
 * @param displacedViews the views whose names are taken by tables
 */
public record SwapPlan(
    @JsonProperty("altered") List<AlteredTable> altered,
    @JsonProperty("alterations") List<Alteration> alterations,
    @JsonProperty("settings") String settings,
    @JsonProperty("direct") boolean direct,
    @JsonProperty("lockless") boolean lockless,
    @JsonProperty("guards") List<GuardTrigger> guards,
    @JsonProperty("oldKeys") List<ForeignKey> oldKeys,
    @JsonProperty("newKeys") List<ForeignKey> newKeys,
    @JsonProperty("departures") List<MigrationJournal.OutgoingTable> outgoing,
    @JsonProperty("arrivals") List<IncomingTable> incoming,
    @JsonProperty("displaced") List<TableName> displacedViews,
    @JsonProperty("views") List<View> views,
    @JsonProperty("triggerChanges") @JsonInclude(JsonInclude.Include.NON_EMPTY)
        List<TriggerChange> triggerChanges,
    @JsonProperty("programs") @JsonInclude(JsonInclude.Include.NON_EMPTY)
        List<ProgramChange> programs) {

  /** Journals that change no trigger, or no other stored program, lack those fields. */
  public SwapPlan {
    triggerChanges = Objects.requireNonNullElse(triggerChanges, List.of());
    programs = Objects.requireNonNullElse(programs, List.of());
  }

  /**
   * The new routines that are created before the lock, because a trigger that arrives may call
   * them.
   */
  public List<ProgramChange> programsBeforeLock() {
    boolean createsTriggers =
        !triggerChanges.isEmpty()
            || incoming.stream().anyMatch(table -> !table.triggers().isEmpty());
    return programs.stream().filter(program -> createsTriggers && program.addsRoutine()).toList();
  }

  /** The routines that are created or replaced, since a view may call them. */
  public List<ProgramChange> programsBeforeViews() {
    return programs.stream()
        .filter(program -> !program.drops() && program.type() != ProgramHeader.Type.EVENT)
        .toList();
  }

  /** The events, which may use a view, and the routines that are dropped. */
  public List<ProgramChange> programsAfterViews() {
    return programs.stream()
        .filter(program -> program.drops() || program.type() == ProgramHeader.Type.EVENT)
        .toList();
  }

  /** The trigger changes that the swap makes on live tables. */
  public List<TriggerChange> triggerChangesInPlace() {
    return triggerChanges.stream().filter(TriggerChange::inPlace).toList();
  }

  /** Whether the swap needs the sentinel table to show how far it has got. */
  public boolean needsSentinel() {
    return outgoing.isEmpty() || lockless || direct;
  }

  /**
   * A table that is altered in place.
   *
   * @param to its name after the swap
   * @param fingerprints its fingerprint at the start, and after each statement
   * @param emptyPartitions the partitions that a revert may drop only while they hold no row
   */
  public record AlteredTable(
      @JsonProperty("table") TableName table,
      @JsonProperty("to") TableName to,
      @JsonProperty("definition") List<String> definition,
      @JsonProperty("states") List<String> fingerprints,
      @JsonProperty("emptyPartitions") List<String> emptyPartitions) {}

  /**
   * One in-place ALTER TABLE. {@code fingerprintIndex} selects the table's fingerprint before it.
   */
  public record Alteration(
      @JsonProperty("table") TableName table,
      @JsonProperty("state") int fingerprintIndex,
      @JsonProperty("sql") String sql) {}

  /**
   * A table that the swap's RENAME gives a new name: a shadow table, a renamed live table, or a
   * retained table that a revert restores.
   *
   * @param currentName its name until the swap, which may be in the scratch database
   * @param live whether the application already uses the table
   * @param triggers the triggers that the swap creates on it
   */
  public record IncomingTable(
      @JsonProperty("waiting") TableName currentName,
      @JsonProperty("to") TableName finalName,
      @JsonProperty("live") boolean live,
      @JsonProperty("triggers") List<Trigger> triggers) {
    /** The table's name just before the RENAME, when it has left the scratch database. */
    public TableName stagedName() {
      return currentName.in(finalName.database());
    }
  }

  /** The statement that creates, replaces or drops a view. It can be repeated. */
  public record View(@JsonProperty("name") TableName name, @JsonProperty("sql") String sql) {}
}
