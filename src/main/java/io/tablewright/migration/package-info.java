/**
 * Schema migrations: planning on scratch tables, the copy into shadow tables, and the swap.
 *
 * <p>A migrated table equals what a plain ALTER TABLE would have produced at the moment of the
 * swap. A copy replaces its table wholly or not at all, and writes are refused while its triggers
 * or constraints move. In-place statements come before that, and views after it. Those commit one
 * by one, and an interrupted swap resumes with the ones that remain.
 *
 * <p>Start reading at {@code job.MigrationSteps}. The folders, in the order of the pipeline:
 *
 * <ol>
 *   <li>{@code job} is the entry point for the runner, and coordinates the shards.
 *   <li>{@code request} describes what is asked for. {@code declared} adds the revisions and the
 *       drift of a declared schema.
 *   <li>{@code preflight} refuses migrations that could not finish safely.
 *   <li>{@code dryrun} runs the statements on empty scratch tables.
 *   <li>{@code columns} works out how each column's values are converted.
 *   <li>{@code plan} chooses each table's method, and builds the journal and the user's plan.
 *   <li>{@code journal} is the plan as the ledger stores it, which is all that later steps need.
 *       {@code validation} checks a journal before any of it runs.
 *   <li>{@code rows} gives the rows to copy, after any data statements.
 *   <li>{@code copy} writes rows into the shadow tables. {@code io.tablewright.transfer} drives the
 *       chunks, the binlog stream and verification.
 *   <li>{@code cutover} swaps the tables, and recovers an interrupted swap.
 *   <li>{@code revert} prepares retained tables for a revert, which is a migration of its own.
 * </ol>
 */
@NullMarked
package io.tablewright.migration;

import org.jspecify.annotations.NullMarked;
