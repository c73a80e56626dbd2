/**
 * Puts the steps of a transfer together and runs them. {@code TransferPipeline} copies, streams,
 * verifies and cuts over, and {@code ComparisonPipeline} only compares. The first error on any
 * thread stops the whole pipeline, and its last checkpoint is saved. A backup and a restore bring
 * their own pipelines, through {@code FilePipelineSource}.
 *
 * <h2>Threads</h2>
 *
 * <p>The thread {@code runner-<id>} starts the pipeline and waits for it. The pipeline's threads
 * are named {@code transfer-<id>-<task>-<number>}. The tasks are {@code coordinator}, one {@code
 * binlog} for each source, {@code target-binlog} for each target of a move, {@code applier}, {@code
 * throttle}, {@code pace}, {@code restart-points}, {@code index-builder}, the chunk workers and,
 * during a cutover attempt, {@code cutover-watchdog} and {@code cutover-blockers}. A thread that
 * works for another has that thread's name with {@code -parallel-<number>}.
 *
 * <p>The threads of a backup and a restore begin with {@code backup-} and {@code restore-}. A
 * backup has the tasks {@code base} and {@code increments} in place of the coordinator.
 *
 * <h2>Lock order</h2>
 *
 * <p>A thread that holds one of these locks may take only those further down:
 *
 * <ol>
 *   <li>The round lock of {@code ChangeApplier}, held for a round or a cutover attempt.
 *   <li>The attempt lock of {@code CutoverAttempts}.
 *   <li>The locks that are held across SQL: the overlap lock of {@code Syncer}, and those with
 *       which {@code ChunkScan} opens a table and cuts a chunk.
 *   <li>The monitor of {@code CutoverTimer}.
 *   <li>The monitor of {@code ProgressReporter}. A status reads everything below while holding it,
 *       so nothing below may call the reporter while holding its own monitor.
 *   <li>The monitor of {@code CopyAndVerifyScans}, or in a backup that of {@code BaseProgress}.
 *   <li>The monitors of {@code ChunkScan} and {@code BinlogStream}.
 *   <li>The monitors of {@code ChangeBacklog}, {@code IndexBuilder}, {@code Throttle}, {@code
 *       RowRateLimiter}, {@code Pacer}, {@code TableLocks} and {@code CheckpointStore}.
 * </ol>
 *
 * <p>Apart from these, the monitor of {@code Runner} is taken before that of {@code
 * TransferPipeline}. Both serve to wake a waiting thread, and none of the locks above is taken
 * under them.
 */
@NullMarked
package io.tablewright.transfer.pipeline;

import org.jspecify.annotations.NullMarked;
