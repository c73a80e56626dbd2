/**
 * What a move stores in each database's ledger: its plan ({@code MoveJournal}) and the progress of
 * its cutover ({@code CutoverState}). The JSON names are a released format. The application's
 * account may be able to edit a ledger, so a journal is validated before any of it becomes SQL.
 */
@NullMarked
package io.tablewright.move.journal;

import org.jspecify.annotations.NullMarked;
