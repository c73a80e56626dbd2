package io.tablewright.script.session;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.ledger.LedgerRow;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.mysql.sql.TableName;
import io.tablewright.script.record.SessionState;
import io.tablewright.script.statement.SetStatement;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** Reads a session's variables into a {@link SessionState}, and sets them again from one. */
final class SessionValues {
  private static final int MAX_BYTES = 1 << 20;
  private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?(e[-+]?\\d+)?");

  private SessionValues() {}

  static SessionState read(
      Session session,
      Set<String> settings,
      Set<String> variables,
      Map<String, String> prepared,
      boolean withLastInsertId) {
    if (settings.isEmpty() && variables.isEmpty() && prepared.isEmpty() && !withLastInsertId) {
      return SessionState.NONE;
    }
    List<String> columns = new ArrayList<>(List.of("LAST_INSERT_ID()"));
    settings.forEach(name -> columns.add("@@session." + name));
    for (String name : variables) {
      String variable = "@" + Sql.name(name);
      columns.add("JSON_TYPE(JSON_EXTRACT(JSON_ARRAY(%s), '$[0]'))".formatted(variable));
      columns.add("COLLATION(" + variable + ")");
      columns.add("HEX(LEFT(CAST(%s AS BINARY), %d))".formatted(variable, MAX_BYTES + 1));
    }
    return session
        .first(
            "SELECT " + String.join(", ", columns),
            row -> {
              int column = 1;
              Map<String, String> settingValues = new TreeMap<>();
              for (String name : settings) {
                settingValues.put(name, row.text(column++));
              }
              Map<String, SessionState.Value> values = new TreeMap<>();
              for (String name : variables) {
                if (row.bytes(column + 2) != null) {
                  values.put(
                      name,
                      new SessionState.Value(
                          row.text(column), row.text(column + 1), row.text(column + 2)));
                }
                column += 3;
              }
              if (values.values().stream().mapToLong(value -> value.hex().length() / 2).sum()
                  > MAX_BYTES) {
                throw Problem.failure(
                        Reason.LimitExceeded, "The script's user variables hold more than 1 MiB.")
                    .withRemedy("Keep large values in a table.");
              }
              return new SessionState(settingValues, values, prepared, row.text(0));
            })
        .orElseThrow();
  }

  static void restore(Session session, SessionState state, LedgerRow row) {
    if (state.equals(SessionState.NONE)) {
      return;
    }
    row.require(state.lastInsertId().matches("\\d{1,20}"), "its last insert id is no number");
    List<String> assignments =
        new ArrayList<>(List.of("@@session.last_insert_id = " + state.lastInsertId()));
    state
        .variables()
        .forEach(
            (name, value) -> {
              row.require(
                  !name.toLowerCase(Locale.ROOT).startsWith(TableName.OWN_PREFIX),
                  "it sets a variable of Tablewright's own");
              assignments.add("@" + Sql.name(name) + " = " + literal(value, row));
            });
    state
        .settings()
        .forEach(
            (name, value) -> {
              row.require(
                  SetStatement.RESTORED.contains(name),
                  "it sets a system variable that a script may not set");
              assignments.add(
                  "@@session." + name + " = " + (value.matches("\\d+") ? value : Sql.text(value)));
            });
    session.execute("SET " + String.join(", ", assignments));
  }

  private static String literal(SessionState.Value value, LedgerRow row) {
    row.require(
        value.hex().length() % 2 == 0
            && value.hex().chars().allMatch(HexFormat::isHexDigit)
            && value.collation().matches("[a-z][a-z0-9_]*"),
        "the value of a user variable is malformed");
    if (!Set.of("INTEGER", "UNSIGNED INTEGER", "DECIMAL", "DOUBLE").contains(value.type())) {
      return "_%s x'%s' COLLATE %s"
          .formatted(value.collation().split("_", 2)[0], value.hex(), Sql.name(value.collation()));
    }
    String digits = new String(HexFormat.of().parseHex(value.hex()), StandardCharsets.US_ASCII);
    row.require(NUMBER.matcher(digits).matches(), "the value of a user variable is no number");
    return switch (value.type()) {
      case "DOUBLE" -> digits.contains("e") ? digits : digits + "e0";
      case "DECIMAL" -> digits.contains(".") ? digits : digits + ".";
      case "UNSIGNED INTEGER" -> "CAST(" + digits + " AS UNSIGNED)";
      default -> digits;
    };
  }
}
