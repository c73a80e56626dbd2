/** Finds, checks and creates the further databases that move with a Keyspace's own. */
@NullMarked
package io.tablewright.move.databases;

import org.jspecify.annotations.NullMarked;
