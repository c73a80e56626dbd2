/**
 * Reads definitions from information_schema and SHOW statements. {@code Catalog} is the entry
 * point.
 *
 * <p>No user table is changed. The ledger stores the lines of {@code Catalog.definition} to detect
 * DDL by others during a job, so their text must not change between releases.
 */
@NullMarked
package io.tablewright.schema.catalog;

import org.jspecify.annotations.NullMarked;
