/**
 * Helpers that every layer uses: the errors shown to users, stored JSON, digests, PEM files and the
 * fields of the log.
 *
 * <p>This package imports no other package of Tablewright. Digests and JSON names are stored, so
 * their results must not change between releases.
 */
@NullMarked
package io.tablewright.common;

import org.jspecify.annotations.NullMarked;
