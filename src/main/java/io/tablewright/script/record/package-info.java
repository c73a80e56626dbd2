/**
 * What the ledger stores about each script and version: how far it has run, its session at that
 * point, and how to take it back. The record outlives a failure, a cancel and the resource. It
 * holds no statement of the script, and whatever is read from it is checked before it becomes SQL.
 */
@NullMarked
package io.tablewright.script.record;

import org.jspecify.annotations.NullMarked;
