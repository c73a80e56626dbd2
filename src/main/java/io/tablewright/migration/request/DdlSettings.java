package io.tablewright.migration.request;

/**
 * The session settings of a script that affect its DDL, other than the SQL mode and the time zone.
 *
 * @param clientCharset the character set that a new trigger records
 * @param collation the collation of a new trigger's string literals
 */
public record DdlSettings(boolean foreignKeyChecks, String clientCharset, String collation) {
  public static final DdlSettings DEFAULT = new DdlSettings(true, "utf8mb4", "utf8mb4_0900_ai_ci");
}
