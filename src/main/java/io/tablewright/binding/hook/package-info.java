/**
 * Turns the hooks of a spec into signed HTTP requests, for the operator, its workers and the
 * command line.
 *
 * <p>Only hosts of the allow-list are called. No message shows a URL, which may hold a token, or
 * more of a response than its status code.
 */
@NullMarked
package io.tablewright.binding.hook;

import org.jspecify.annotations.NullMarked;
