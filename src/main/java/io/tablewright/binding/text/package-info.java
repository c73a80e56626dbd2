/**
 * Decodes input text, extracts the messages of API server errors, and escapes untrusted text so
 * that it cannot forge a log entry or control a terminal.
 */
@NullMarked
package io.tablewright.binding.text;

import org.jspecify.annotations.NullMarked;
