/**
 * The ledger: tables in the user's database that record who owns each work, how far it got and
 * which tables it has claimed. Start with {@link io.tablewright.ledger.Ledger}.
 *
 * <p>A process whose work was taken over cannot write through its {@link
 * io.tablewright.ledger.OwnedDatabase}. A pooled session checks the epoch in each transaction that
 * writes. A connection for DDL or table locks checks the epoch beforehand, and the new owner kills
 * that connection.
 */
@NullMarked
package io.tablewright.ledger;

import org.jspecify.annotations.NullMarked;
