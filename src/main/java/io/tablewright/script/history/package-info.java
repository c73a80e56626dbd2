/**
 * Decides which scripts are due on a shard, and records those that have run. For a folder of
 * versions, it compares the files with the ledger and with the other tool's history table, and
 * keeps that table current. A version is never due twice, and a disagreement stalls the work.
 */
@NullMarked
package io.tablewright.script.history;

import org.jspecify.annotations.NullMarked;
