/**
 * Sends a user's statements to a live database, on a connection of their own with the server's
 * defaults. That connection takes one statement at a time, and its waits for locks are short.
 */
@NullMarked
package io.tablewright.script.session;

import org.jspecify.annotations.NullMarked;
