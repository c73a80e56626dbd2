package io.tablewright.schema.lint;

/**
 * A warning that the user should see before approving a change.
 *
 * @param rule a stable code, which is part of the API
 * @param message names the table and its column or index, and says what to do
 */
public record LintFinding(String rule, String message) {}
