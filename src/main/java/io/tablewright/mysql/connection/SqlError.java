package io.tablewright.mysql.connection;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.Endpoint;
import java.sql.SQLException;
import java.util.Set;
import java.util.stream.Stream;

/**
 * An error from MySQL or from the connection to it.
 *
 * <p>Many of MySQL's messages quote a row's values or a statement's literals. So the message and
 * the cause are kept only for errors that are known to quote neither, and any SqlError may be shown
 * or logged.
 */
public final class SqlError extends RuntimeException {
  public static final int ACCESS_DENIED = 1045;
  public static final int UNKNOWN_DATABASE = 1049;
  public static final int DUPLICATE_ENTRY = 1062;
  public static final int SYNTAX = 1064;
  public static final int UNKNOWN_THREAD = 1094;
  public static final int NO_SUCH_TABLE = 1146;
  public static final int LOCK_WAIT_TIMEOUT = 1205;
  public static final int DEADLOCK = 1213;

  private static final int UNTRUSTED_CREATOR = 1419;
  private static final long serialVersionUID = 1;
  private static final Set<Integer> DENIED = Set.of(1044, 1095, 1142, 1143, 1227, 1370, 1419);
  private static final Set<Integer> CONNECTION_LIMIT = Set.of(1040, 1203, 1226);
  private static final Set<Integer> READ_ONLY = Set.of(1290, 1792, 1836);

  /** Full disks, exhausted resources, interruptions and shutdowns. */
  private static final Set<Integer> TRANSIENT =
      Set.of(
          3, 1004, 1021, 1026, 1030, 1037, 1038, 1040, 1041, 1053, 1114, 1135, 1180, 1197, 1203,
          1205, 1206, 1213, 1226, 1317, 1412, 1598, 1637, 1799, 3024, 3169, 3675, 4031);

  /** Failures of the handshake and the network, as the server reports them. */
  private static final Set<Integer> NETWORK =
      Set.of(
          1042, 1043, 1047, 1129, 1130, 1152, 1153, 1154, 1155, 1156, 1157, 1158, 1159, 1160, 1161,
          1184, 1251);

  /** Errors whose messages hold only names of databases, tables, columns, keys and accounts. */
  private static final Set<Integer> NAMES_ONLY =
      Set.of(
          1045, 1046, 1048, 1049, 1050, 1051, 1052, 1054, 1055, 1059, 1060, 1061, 1067, 1068, 1069,
          1070, 1071, 1072, 1075, 1091, 1094, 1099, 1100, 1109, 1118, 1140, 1146, 1170, 1176, 1235,
          1304, 1305, 1318, 1356, 1359, 1360, 1364, 1449, 1451, 1452, 1461, 1582, 1630, 1826, 1845,
          1846, 3819);

  private final String server;
  private final int code;
  private final String state;
  private final String serverText;

  public SqlError(Endpoint endpoint, SQLException cause) {
    super(
        quotesNoValue(cause) ? textOf(cause) : "error " + cause.getErrorCode(),
        quotesNoValue(cause) ? cause : null);
    server = endpoint.toString();
    code = cause.getErrorCode();
    state = requireNonNullElse(cause.getSQLState(), "");
    serverText = textOf(cause);
  }

  private static String textOf(SQLException error) {
    return requireNonNullElse(error.getMessage(), "no message").strip();
  }

  /** Code 0 is the driver's own. A trigger's SIGNAL can pair any code with any text. */
  private static boolean quotesNoValue(SQLException error) {
    int code = error.getErrorCode();
    boolean signalled = requireNonNullElse(error.getSQLState(), "").startsWith("45");
    return !signalled
        && (code == 0
            || Stream.of(DENIED, READ_ONLY, TRANSIENT, NETWORK, NAMES_ONLY)
                .anyMatch(codes -> codes.contains(code)));
  }

  /**
   * MySQL's own message, which may quote a row's values. Show it only if the statement touched no
   * rows, such as DDL on an empty scratch table.
   */
  public String unredactedMessage() {
    return serverText;
  }

  /** The server and database, as host:port/name. */
  public String server() {
    return server;
  }

  public int code() {
    return code;
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }

  public boolean isLockConflict() {
    return code == DEADLOCK || code == LOCK_WAIT_TIMEOUT;
  }

  /** Whether the server or the account has reached its limit of connections. */
  boolean isConnectionLimit() {
    return CONNECTION_LIMIT.contains(code);
  }

  public boolean isDenied() {
    return DENIED.contains(code);
  }

  /** Whether the cause lies with the server's state, and not with the statement or the data. */
  public boolean isEnvironmental() {
    return isConnectionFailure()
        || isDenied()
        || code == ACCESS_DENIED
        || READ_ONLY.contains(code)
        || TRANSIENT.contains(code);
  }

  /**
   * Throws this error if it {@link #isEnvironmental is environmental}. A caller can then take any
   * other error to mean that MySQL rejects the statement or the row.
   */
  public void throwIfEnvironmental() {
    if (isEnvironmental()) {
      throw this;
    }
  }

  boolean isConnectionFailure() {
    return state.startsWith("08") || code == 0;
  }

  /**
   * This error as a {@link Problem} after which the job is retried, with a remedy if one is known.
   */
  public Problem toProblem() {
    String cause = getMessage().lines().findFirst().orElse("");
    if (code == ACCESS_DENIED) {
      return waiting(
          Reason.AccessDenied,
          cause,
          "Check the user name, the password and what the account requires of TLS.");
    }
    if (code == UNKNOWN_DATABASE) {
      return waiting(Reason.DatabaseNotFound, cause, "Create it with CREATE DATABASE.");
    }
    if (code == UNTRUSTED_CREATOR) {
      return waiting(
          Reason.MissingPrivilege,
          "this cutover creates triggers, which the server allows only with SUPER",
          "Run SET PERSIST log_bin_trust_function_creators = ON.");
    }
    if (isDenied()) {
      return waiting(Reason.MissingPrivilege, cause, "Grant the privilege to the account.");
    }
    if (READ_ONLY.contains(code)) {
      return waiting(Reason.ServerReadOnly, cause, "Point the shard at the primary.");
    }
    if (isConnectionFailure()) {
      Throwable root = this;
      while (root.getCause() != null) {
        root = root.getCause();
      }
      return waiting(
          Reason.ServerUnreachable,
          requireNonNullElse(root.getMessage(), cause).lines().findFirst().orElse(cause),
          "Check that the server is up, and the shard's host, port and tls.");
    }
    return waiting(
        Reason.ServerError, "error " + code + (getCause() == null ? "" : ", " + cause), "");
  }

  private Problem waiting(Reason reason, String cause, String remedy) {
    Problem problem =
        Problem.waiting(reason, "%s: %s%s".formatted(server, cause, cause.endsWith(".") ? "" : "."))
            .withRemedy(remedy);
    problem.initCause(this);
    return problem;
  }
}
