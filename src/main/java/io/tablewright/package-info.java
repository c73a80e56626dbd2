/**
 * Tablewright changes and moves live MySQL tables. Each folder imports only from those below it:
 *
 * <ol>
 *   <li>{@code operator} and {@code cli}: the two programs.
 *   <li>{@code binding}: what both programs share. It turns a resource's spec into a job, drives
 *       the job, and turns its progress into the resource's status.
 *   <li>{@code api}: the custom resources.
 *   <li>{@code script} and {@code backup}: the jobs that run scripts and folders of versions, and
 *       those that back up and restore.
 *   <li>{@code migration} and {@code move}: the jobs that change tables and move rows, each with
 *       its plan and cutover.
 *   <li>{@code transfer}: the engine that copies, streams, verifies and takes the cutover's lock.
 *   <li>{@code schema} and {@code sharding}: table definitions, SQL text, and key ranges.
 *   <li>{@code ledger}: the tables in the user's database that record each job and its owner.
 *   <li>{@code mysql}: connections and quoting.
 *   <li>{@code common}: errors, JSON, digests and threads.
 * </ol>
 */
package io.tablewright;
