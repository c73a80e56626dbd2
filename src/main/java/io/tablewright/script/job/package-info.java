/**
 * Plugs scripts and versioned histories into the engine's runner. Two kinds of job take turns: the
 * {@code ScriptJob} runs statements until it meets table changes, and a {@code PartJob} runs those
 * as an ordinary migration. The ledger says whose turn it is, so any process can take over.
 */
@NullMarked
package io.tablewright.script.job;

import org.jspecify.annotations.NullMarked;
