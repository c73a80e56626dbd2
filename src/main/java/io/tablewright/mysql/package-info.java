/**
 * Connections, quoting, server checks and the ledger.
 *
 * <p>Names and values from outside reach SQL through {@link io.tablewright.mysql.sql.Sql}. A {@link
 * io.tablewright.ledger.OwnedDatabase} never reconnects to a server that has restarted or been
 * replaced. A deposed owner cannot write through it: a pooled session checks the owner epoch in
 * each transaction that writes, and a connection for DDL or table locks checks it beforehand and is
 * killed by a successor.
 */
@NullMarked
package io.tablewright.mysql;

import org.jspecify.annotations.NullMarked;
