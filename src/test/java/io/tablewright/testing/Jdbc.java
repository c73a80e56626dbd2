package io.tablewright.testing;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import java.util.function.Function;

/** Plain JDBC for tests, so that no assertion depends on the product's own SQL code. */
public final class Jdbc {
  private Jdbc() {}

  /** An error from the server or the driver. */
  public static final class Failure extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final int code;

    public Failure(SQLException cause) {
      super(cause.getMessage(), cause);
      code = cause.getErrorCode();
    }

    /** MySQL's error number. */
    public int code() {
      return code;
    }
  }

  public static Connection connect(int port, String user, String database) {
    Properties options = new Properties();
    options.setProperty("user", user);
    options.setProperty("password", MySqlServer.PASSWORD);
    options.setProperty("sslMode", "DISABLED");
    options.setProperty("openTelemetry", "DISABLED");
    options.setProperty("allowPublicKeyRetrieval", "true");
    options.setProperty("characterEncoding", "UTF-8");
    options.setProperty("allowMultiQueries", "true");
    options.setProperty("jdbcCompliantTruncation", "false");
    options.setProperty("connectTimeout", "10000");
    options.setProperty("socketTimeout", "600000");
    try {
      return DriverManager.getConnection(
          "jdbc:mysql://%s:%d/%s".formatted(MySqlServer.HOST, port, database), options);
    } catch (SQLException e) {
      throw new Failure(e);
    }
  }

  /** Runs one or several statements, and throws if any of them fails. */
  public static void execute(Connection connection, String script) {
    try (Statement statement = connection.createStatement()) {
      statement.setEscapeProcessing(false);
      boolean rows = statement.execute(script);
      while (rows || statement.getUpdateCount() != -1) {
        rows = statement.getMoreResults();
      }
    } catch (SQLException e) {
      throw new Failure(e);
    }
  }

  /** Returns the rows with every value as text, and SQL NULL as null. */
  public static List<List<String>> query(Connection connection, String sql) {
    try (Statement statement = connection.createStatement()) {
      statement.setEscapeProcessing(false);
      ResultSet result = statement.executeQuery(sql);
      List<List<String>> rows = new ArrayList<>();
      while (result.next()) {
        String[] row = new String[result.getMetaData().getColumnCount()];
        for (int column = 0; column < row.length; column++) {
          row[column] = result.getString(column + 1);
        }
        rows.add(Arrays.asList(row));
      }
      return rows;
    } catch (SQLException e) {
      throw new Failure(e);
    }
  }

  /** Applies the function to the connection, then closes the connection. */
  static <T> T using(Connection connection, Function<Connection, T> work) {
    try (connection) {
      return work.apply(connection);
    } catch (SQLException e) {
      throw new Failure(e);
    }
  }

  static void executeAndClose(Connection connection, String... scripts) {
    try (connection) {
      for (String script : scripts) {
        execute(connection, script);
      }
    } catch (SQLException e) {
      throw new Failure(e);
    }
  }
}
