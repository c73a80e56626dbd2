/**
 * The process that runs in a cluster, as the operator or as a worker. {@code Main} starts it.
 *
 * <p>Only a reconciler writes status, always against the resource version that it read. Only a
 * BackupSchedule writes specs: it creates Backups and their test Restores, and removes {@code
 * follow} from a superseded Backup. A runner starts only once its resource has the finalizer and
 * its change is frozen.
 */
@NullMarked
package io.tablewright.operator;

import org.jspecify.annotations.NullMarked;
