/**
 * The migration as the runner sees it: {@code MigrationJob} describes it, {@code MigrationSteps}
 * coordinates its shards, and {@code ShardMigration} handles one shard.
 *
 * <p>Every step can be repeated after a crash. No shard cuts over before all are ready, and once
 * one has cut over, the rest follow.
 */
@NullMarked
package io.tablewright.migration.job;

import org.jspecify.annotations.NullMarked;
