/**
 * Revisions and drift of a declared schema. Each edit of a declaration runs under a work id of its
 * own. Everything here only reads.
 */
@NullMarked
package io.tablewright.migration.declared;

import org.jspecify.annotations.NullMarked;
