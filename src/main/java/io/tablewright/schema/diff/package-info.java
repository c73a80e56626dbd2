/**
 * Finds the statements that turn a live schema into a declared schema. {@code SchemaDiffer.diff} is
 * the entry point.
 *
 * <ol>
 *   <li>Read the declared tables and views from the files ({@code declaration}).
 *   <li>Find the table renames in {@code renames} that are not applied yet ({@code RenameHints}).
 *   <li>Create each declared table in a scratch database, and parse what SHOW CREATE TABLE prints
 *       for it and for the live table ({@code ScratchDatabase}, {@code definition}). A table that
 *       is declared exactly as the live table is printed need not be created.
 *   <li>Find the pending column renames, give unnamed indexes and constraints their live names, and
 *       compare each pair of definitions ({@code table}).
 *   <li>Refuse foreign keys without a parent, and constraint names that two tables use.
 *   <li>Write the statements in this order: drop views, rename tables, create, alter and drop
 *       tables ({@code TableStatementOrder}), and create or replace views ({@code ViewDiffer}).
 *   <li>Warn of each drop and add that look like a rename ({@code PossibleRenames}).
 * </ol>
 *
 * <p>Only text that MySQL has printed is compared, so synonyms and defaults cause no false
 * differences. The live database is only read, because a declared statement is always sent under a
 * name in the scratch database. The statements can be run in order with foreign key checks on, and
 * a second comparison then finds none.
 */
@NullMarked
package io.tablewright.schema.diff;

import org.jspecify.annotations.NullMarked;
