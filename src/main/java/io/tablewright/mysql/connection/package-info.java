/**
 * Connections to MySQL, the checks that a server is usable, and its errors.
 *
 * <p>A {@link io.tablewright.mysql.connection.Database} never reconnects to a server that has
 * restarted or been replaced. Each DDL statement is logged with its duration. Neither the log nor
 * the message of a {@link io.tablewright.mysql.connection.SqlError} holds row values or passwords.
 */
@NullMarked
package io.tablewright.mysql.connection;

import org.jspecify.annotations.NullMarked;
