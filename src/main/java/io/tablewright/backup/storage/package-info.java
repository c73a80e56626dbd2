/**
 * Stores files in a folder or in S3. A file is either whole or absent, and durable once it is
 * stored.
 */
@NullMarked
package io.tablewright.backup.storage;

import org.jspecify.annotations.NullMarked;
