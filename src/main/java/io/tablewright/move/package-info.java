/**
 * Moves, clones and compares rows between shards: the engine behind a ShardMove. The folders, in
 * the order of the pipeline:
 *
 * <ol>
 *   <li>{@code request}: what the user asked for, and the interface to the routing.
 *   <li>{@code job}: the entry point. {@code MoveSteps} calls the folders below in order.
 *   <li>{@code databases}: finds, checks and creates the further databases that move with a
 *       Keyspace's own.
 *   <li>{@code layout}: reads the sources, and works out which rows of which tables go to which
 *       target. {@code rows} checks and applies a clone's filters and masks.
 *   <li>{@code objects}: finds the triggers, views and earlier fences that move with the tables.
 *       {@code programs} does so for functions, procedures and events, and creates them.
 *   <li>{@code preflight}: refuses a move that cannot work, before any row is copied.
 *   <li>{@code plan}: writes the plan that the user sees and approves. {@code accounts} adds the
 *       accounts that the targets lack.
 *   <li>{@code tables}: creates the targets' tables and the sources' fence triggers, and removes
 *       them if the move is cancelled or fails.
 *   <li>{@code copy}: reads rows from the sources and writes them to the targets. {@code shared}
 *       does so for rows that a target may already have. The chunking, streaming and verification
 *       that call them are in {@code io.tablewright.transfer}.
 *   <li>{@code cutover}: fences the sources, records the decision, opens the targets and publishes
 *       the routing.
 *   <li>{@code revert}: plans the same move in the other direction.
 * </ol>
 *
 * <p>Two folders serve several steps: {@code journal} is what a move stores in each database's
 * ledger, and {@code fence} makes a source refuse writes.
 *
 * <p>A move's sources are fenced before its targets are announced, so a row is never writable in
 * both places. One record, in the first target's ledger, decides whether an interrupted cutover is
 * finished or undone. See {@code MoveCutover} and {@code MoveRecovery}.
 */
@NullMarked
package io.tablewright.move;

import org.jspecify.annotations.NullMarked;
