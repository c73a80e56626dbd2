package io.tablewright.mysql.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.mysql.endpoint.Endpoint;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The current row of a result set, as the bytes that the server sent. Columns are numbered from
 * zero.
 */
public final class ResultRow {
  private final Endpoint endpoint;
  private final ResultSet results;

  ResultRow(Endpoint endpoint, ResultSet results) {
    this.endpoint = endpoint;
    this.results = results;
  }

  public byte @Nullable [] bytes(int column) {
    try {
      return results.getBytes(column + 1);
    } catch (SQLException e) {
      throw new SqlError(endpoint, e);
    }
  }

  /** The column as UTF-8 text, which is empty for NULL. */
  public String text(int column) {
    byte[] bytes = bytes(column);
    return bytes == null ? "" : new String(bytes, UTF_8);
  }

  /** The column as an integer, which is zero for NULL. */
  public long number(int column) {
    String text = text(column);
    return text.isEmpty() ? 0 : Long.parseLong(text);
  }

  public boolean flag(int column) {
    return number(column) != 0;
  }

  /** Every column as text, by its name in lower case. For results whose columns vary by version. */
  public Map<String, String> byName() {
    try {
      ResultSetMetaData columns = results.getMetaData();
      Map<String, String> values = new HashMap<>();
      for (int column = 0; column < columns.getColumnCount(); column++) {
        values.put(columns.getColumnLabel(column + 1).toLowerCase(Locale.ROOT), text(column));
      }
      return values;
    } catch (SQLException e) {
      throw new SqlError(endpoint, e);
    }
  }
}
