/**
 * The checks whose faults stop all work on a database, one to a class. Each takes a few quick
 * queries at most.
 */
@NullMarked
package io.tablewright.mysql.check.required;

import org.jspecify.annotations.NullMarked;
