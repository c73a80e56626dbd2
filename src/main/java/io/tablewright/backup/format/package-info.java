/**
 * The files of a backup, as docs/backup-format.md describes them. Whatever is read is checked
 * against its SHA-256, and treated as a user's input.
 */
@NullMarked
package io.tablewright.backup.format;

import org.jspecify.annotations.NullMarked;
