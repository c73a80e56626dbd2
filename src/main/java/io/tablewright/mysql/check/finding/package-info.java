/** What a server check is given, and what it reports. */
@NullMarked
package io.tablewright.mysql.check.finding;

import org.jspecify.annotations.NullMarked;
