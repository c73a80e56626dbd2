/**
 * Encodes row keys as text, and builds the SQL that selects, orders and compares them.
 *
 * <p>A value has one encoding, whether it comes from a query, the binlog or a checkpoint, and its
 * form is checked before it becomes SQL. Only MySQL orders keys, because the order depends on
 * collations.
 */
@NullMarked
package io.tablewright.schema.key;

import org.jspecify.annotations.NullMarked;
