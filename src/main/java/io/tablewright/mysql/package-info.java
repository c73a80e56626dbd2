/**
 * Access to MySQL: {@code sql} quotes names and values, {@code endpoint} says where a database is,
 * and {@code connection} opens connections and runs statements.
 *
 * <p>Nothing here knows about the ledger or about who owns a job. The package {@code ledger} adds
 * that.
 */
@NullMarked
package io.tablewright.mysql;

import org.jspecify.annotations.NullMarked;
