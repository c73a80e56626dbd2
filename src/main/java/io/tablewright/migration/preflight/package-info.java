/**
 * Checks that refuse a migration which MySQL accepts in the dry run, but which could not be cut
 * over safely. A check only reads, and throws a {@code Problem} with a cause and a remedy.
 *
 * <p>A new check goes here, as a package-private class {@code SomethingCheck} with a static {@code
 * require} method. Call it from the method of {@code Preflight} for the moment at which it can be
 * decided:
 *
 * <ol>
 *   <li>{@code beforeDryRun}, which {@code Planner} calls before any scratch table exists.
 *   <li>{@code forOutgoingTable}, which {@code Planner} calls for each table that is copied or
 *       dropped.
 *   <li>{@code beforeSwap}, which {@code ShardMigration} calls before it stores the journal, and
 *       {@code ShardCutover} before each cutover attempt. Use it for anything that can change
 *       during the copy.
 * </ol>
 */
@NullMarked
package io.tablewright.migration.preflight;

import org.jspecify.annotations.NullMarked;
