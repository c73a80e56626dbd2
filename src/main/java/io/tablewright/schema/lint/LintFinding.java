package io.tablewright.schema.lint;

/**
 * Something that a person should know before approving a change.
 *
 * @param rule a stable code, which is part of the API
 * @param message names the table and its column or index, and says what to do
 */
public record LintFinding(String rule, String message) {}
