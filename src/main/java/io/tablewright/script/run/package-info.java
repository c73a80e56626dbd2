/**
 * Runs the parts of one script on one shard, each exactly once, and takes them back for a revert. A
 * data statement commits together with the script's record. A statement that commits by itself is
 * announced in the record first, so that recovery can tell whether it has run.
 */
@NullMarked
package io.tablewright.script.run;

import org.jspecify.annotations.NullMarked;
