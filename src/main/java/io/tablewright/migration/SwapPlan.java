package io.tablewright.migration;

import io.tablewright.mysql.TableName;
import io.tablewright.schema.ForeignKey;
import io.tablewright.schema.Trigger;
import java.util.List;

/**
 * All that a cutover does on one shard, in the order of the fields. Tables are named as they are
 * just before the one RENAME.
 *
 * @param settings under which the alterations run
 * @param direct whether they run without our lock, for as long as they take
 * @param lockless whether the rest runs without it too, each statement waiting for its own lock
 * @param guards the triggers that refuse writes meanwhile, or none if no constraint is moved
 * @param oldKeys the foreign keys from and to the tables that depart
 * @param newKeys those from and to the shadows
 * @param displaced the views whose names tables take
 */
record SwapPlan(
    List<Altered> altered,
    List<Alteration> alterations,
    String settings,
    boolean direct,
    boolean lockless,
    List<Guard> guards,
    List<ForeignKey> oldKeys,
    List<ForeignKey> newKeys,
    List<Journal.Departure> departures,
    List<Arrival> arrivals,
    List<TableName> displaced,
    List<View> views) {
  /** Whether an empty table of ours is renamed along with the rest, to show that they were. */
  boolean needsToken() {
    return departures.isEmpty() || lockless || direct;
  }

  /**
   * A table that is altered in place.
   *
   * @param states its fingerprint at the start, and after each statement
   * @param emptyPartitions those that a revert may drop only while they hold no row
   */
  record Altered(
      TableName table,
      TableName to,
      List<String> definition,
      List<String> states,
      List<String> emptyPartitions) {}

  /** {@code state} is the index of the table's state that the statement starts from. */
  record Alteration(TableName table, int state, String sql) {}

  /**
   * A table that gets a name.
   *
   * @param waiting where it is until the swap, which may be the scratch database
   * @param live whether it is a table in use, and not one of ours
   */
  record Arrival(TableName waiting, TableName to, boolean live, List<Trigger> triggers) {
    TableName staged() {
      return waiting.in(to.database());
    }
  }

  /** The statement that makes a view what it should be. It can be repeated. */
  record View(TableName name, String sql) {}
}
