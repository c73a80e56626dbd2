package io.tablewright.cases;

import io.tablewright.testing.Jdbc;
import io.tablewright.testing.TestDatabase;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;

/** Runs SQL as an application would. */
public final class Scripts {
  private Scripts() {}

  public static void run(TestDatabase database, String script) {
    try (Connection connection = database.connect()) {
      run(connection, script);
    } catch (SQLException e) {
      throw new Jdbc.Failure(e);
    }
  }

  /**
   * Sends each CREATE TRIGGER last in its batch and without the semicolon, which MySQL would
   * otherwise store as part of the trigger's body.
   */
  public static void run(Connection connection, String script) {
    for (String part : script.replaceAll("(?m)^(CREATE .*TRIGGER .*);$", "$1\0").split("\0")) {
      if (!part.isBlank()) {
        Jdbc.execute(connection, part);
      }
    }
  }

  /** Runs the script, and returns MySQL's error message if it fails. */
  static Optional<String> attempt(TestDatabase database, String script) {
    try {
      database.execute(script);
      return Optional.empty();
    } catch (Jdbc.Failure e) {
      return Optional.of(e.getMessage());
    }
  }
}
