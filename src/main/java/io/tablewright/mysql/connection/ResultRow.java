package io.tablewright.mysql.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.mysql.endpoint.Endpoint;
import java.sql.ResultSet;
import java.sql.SQLException;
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
}
