/**
 * The options that several commands share, and the work and endpoints that they resolve to. A
 * password is never taken from the arguments, where other users could see it.
 */
@NullMarked
package io.tablewright.cli.options;

import org.jspecify.annotations.NullMarked;
