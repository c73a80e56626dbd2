package io.tablewright.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;

/**
 * A table for benchmarks, which the script {@code /bench/TABLE.sql} fills with rows numbered from
 * 1.
 *
 * @param key the condition that selects the row whose number is {@code #}
 * @param newRow the values of a new row whose number is {@code #}
 * @param change the ALTER TABLE clause that each tool applies
 * @param changed text that SHOW CREATE TABLE must contain afterwards
 */
record BenchTable(
    String table,
    int rows,
    String columns,
    String key,
    String newRow,
    String change,
    String changed) {
  private static final String WIDEN_ID = "MODIFY id BIGINT NOT NULL AUTO_INCREMENT";
  private static final String WIDEN_CUSTOMER = "MODIFY customer_id BIGINT NOT NULL";

  static BenchTable orders(int rows) {
    return new BenchTable(
        "orders",
        rows,
        "id, customer_id, reference, state, amount, placed_at, note",
        "id = #",
        "#, 7, 'new', 'new', 1, '2026-01-01', ''",
        WIDEN_ID,
        "`id` bigint");
  }

  /** The rows and secondary indexes of {@link #orders}, without a key. */
  static BenchTable entries(int rows) {
    BenchTable orders = orders(rows);
    return new BenchTable(
        "entries",
        rows,
        orders.columns(),
        orders.key(),
        orders.newRow(),
        "MODIFY id BIGINT NOT NULL",
        orders.changed());
  }

  BenchTable withChange(String clause, String expected) {
    return new BenchTable(table, rows, columns, key, newRow, clause, expected);
  }

  static BenchTable events(int rows) {
    String id = "UNHEX(LEFT(SHA2(#, 256), 32))";
    return new BenchTable(
        "events",
        rows,
        "HEX(id), customer_id, amount, placed_at, note",
        "id = " + id,
        id + ", 7, 1, '2026-01-01', ''",
        WIDEN_CUSTOMER,
        "`customer_id` bigint");
  }

  static BenchTable files(int rows) {
    String tenant = "CONCAT('tenant-', # % 997)";
    String path = "CONCAT('/uploads/', LEFT(SHA2(#, 256), 20))";
    return new BenchTable(
        "files",
        rows,
        "tenant, path, customer_id, amount, note",
        "tenant = " + tenant + " AND path = " + path,
        tenant + ", " + path + ", 7, 1, ''",
        WIDEN_CUSTOMER,
        "`customer_id` bigint");
  }

  static BenchTable documents(int rows) {
    return new BenchTable(
        "documents",
        rows,
        "id, customer_id, amount, CRC32(body), CRC32(attachment)",
        "id = #",
        "#, 7, 1, '{}', ''",
        WIDEN_ID,
        "`id` bigint");
  }

  String where(Object number) {
    return key.replace("#", number.toString());
  }

  String insert(long number) {
    return "INSERT INTO %s VALUES (%s)"
        .formatted(table, newRow.replace("#", Long.toString(number)));
  }

  String alter() {
    return "ALTER TABLE " + table + " " + change;
  }

  /** Creates and fills the table in the connection's database. */
  String script() {
    try (InputStream in = BenchTable.class.getResourceAsStream("/bench/" + table + ".sql")) {
      String script = new String(in.readAllBytes(), UTF_8);
      return "SET @rows = " + rows + ";" + script.substring(script.indexOf("DROP TABLE"));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
