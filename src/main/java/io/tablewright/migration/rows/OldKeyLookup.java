package io.tablewright.migration.rows;

import io.tablewright.mysql.sql.TableName;
import java.util.List;

/**
 * Leads from a row of a migrated table to the key that it had before.
 *
 * @param join a LEFT JOIN to add to the migrated table, or empty
 * @param columns the expressions for the old key
 * @param tables the tables that the join reads
 */
public record OldKeyLookup(String join, List<String> columns, List<TableName> tables) {}
