/**
 * Reads and writes the history tables of Flyway, golang-migrate, goose and dbmate. The rows are
 * those that the tool itself writes, so an application that still contains it runs no version
 * again. Start at {@link io.tablewright.script.tool.ToolHistory}.
 */
@NullMarked
package io.tablewright.script.tool;

import org.jspecify.annotations.NullMarked;
