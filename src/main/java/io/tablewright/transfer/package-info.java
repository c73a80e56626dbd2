/**
 * The engine, which migrations, moves, scripts, backups and restores share. It transfers rows from
 * sources to targets while the application keeps writing, and knows nothing of Kubernetes. Start
 * reading at {@code runner.Runner} and {@code pipeline.TransferPipeline}.
 *
 * <p>The folders, in the order in which a job passes through them:
 *
 * <ol>
 *   <li>{@code job}: the interfaces that each kind of job implements.
 *   <li>{@code runner}: the state machine that recovers, runs, retries and ends a job.
 *   <li>{@code plan}: what the job will do, and its approval.
 *   <li>{@code checkpoint}: where the job starts or resumes.
 *   <li>{@code pipeline}: runs the steps below on its threads, and has the lock order.
 *   <li>{@code copy}: copies the rows, and builds deferred indexes.
 *   <li>{@code stream}: reads the changed keys from the binlog into the backlog. {@code watch} says
 *       which keys matter.
 *   <li>{@code apply}: syncs the backlog in rounds.
 *   <li>{@code verify}: compares every row, and repairs differences.
 *   <li>{@code cutover}: locks the sources, drains the backlog and commits. {@code hook} tells the
 *       application.
 *   <li>{@code retention}: removes the retained tables afterwards.
 * </ol>
 *
 * <p>Several steps share the rest: {@code rows} (a table's two sides, and selections of its rows),
 * {@code chunk} (a scan in chunks), {@code sync} (the one write operation), {@code throttle},
 * {@code replica} (checks of replicas, and waits for them), {@code control} (the user's settings)
 * and {@code progress} (status and events).
 *
 * <p>In a migration or a move, every write to a target is a sync, which can be repeated. So it is
 * safe to resume from any checkpoint that was ever reported, or without one.
 */
@NullMarked
package io.tablewright.transfer;

import org.jspecify.annotations.NullMarked;
