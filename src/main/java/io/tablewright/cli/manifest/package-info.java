/**
 * Reads, validates and lints manifests and SQL files, without a cluster or a database. Each error
 * names its file and line, and never quotes a Secret's values.
 */
@NullMarked
package io.tablewright.cli.manifest;

import org.jspecify.annotations.NullMarked;
