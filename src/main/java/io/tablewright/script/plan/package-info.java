/**
 * Plans scripts without changing a live table. Their statements run one after another on an empty
 * copy of the tables that they name, so a plan and its hash do not depend on the rows.
 */
@NullMarked
package io.tablewright.script.plan;

import org.jspecify.annotations.NullMarked;
