/**
 * The exit codes, which never change, and the mapping from exceptions to an exit code and a
 * message.
 */
@NullMarked
package io.tablewright.cli.error;

import org.jspecify.annotations.NullMarked;
