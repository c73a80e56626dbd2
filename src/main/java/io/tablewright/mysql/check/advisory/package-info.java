/**
 * The checks that only warn, because what they find stops or slows only some work. One to a class.
 */
@NullMarked
package io.tablewright.mysql.check.advisory;

import org.jspecify.annotations.NullMarked;
