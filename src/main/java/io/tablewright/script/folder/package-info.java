/**
 * Reads a folder of migration files by the conventions of the tool that it was written for. A file
 * that the tool would run is either returned or refused by name, never skipped. Nothing here sends
 * SQL or splits statements. Start at {@link io.tablewright.script.folder.VersionFolder}.
 */
@NullMarked
package io.tablewright.script.folder;

import org.jspecify.annotations.NullMarked;
