/** The address of a database, the account to sign in with, and how the connection is encrypted. */
@NullMarked
package io.tablewright.mysql.endpoint;

import org.jspecify.annotations.NullMarked;
