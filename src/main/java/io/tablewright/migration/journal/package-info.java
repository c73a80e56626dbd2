/**
 * A migration's plan as the ledger stores it, and the names of the objects that it creates. The
 * journal is enough to finish, cancel or revert the migration. Running migrations depend on the
 * JSON names, object names and fingerprints, so those must not change.
 */
@NullMarked
package io.tablewright.migration.journal;

import org.jspecify.annotations.NullMarked;
