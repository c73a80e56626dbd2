/**
 * Copies rows from source servers to target servers, and says which binlog events concern a move.
 * Values travel as bytes, so no character set, time zone or driver converts them. JSON documents
 * whose text would lose a type are rebuilt from typed values.
 */
@NullMarked
package io.tablewright.move.copy;

import org.jspecify.annotations.NullMarked;
