package io.tablewright.mysql;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.sql.SQLException;
import java.util.Set;

/** An error from MySQL or from the connection to it. Its message may quote a row's values. */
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
  private static final Set<Integer> CROWDED = Set.of(1040, 1203, 1226);
  private static final Set<Integer> READ_ONLY = Set.of(1290, 1792, 1836);

  /** Full disks, exhausted resources, interruptions and shutdowns. */
  private static final Set<Integer> PASSING =
      Set.of(
          3, 1004, 1021, 1026, 1030, 1037, 1038, 1040, 1041, 1053, 1114, 1135, 1180, 1197, 1203,
          1205, 1206, 1213, 1226, 1317, 1412, 1598, 1637, 1799, 3024, 3169, 3675, 4031);

  private final String server;
  private final int code;
  private final String state;

  public SqlError(Endpoint endpoint, SQLException cause) {
    super(requireNonNullElse(cause.getMessage(), "no message").strip(), cause);
    server = endpoint.toString();
    code = cause.getErrorCode();
    state = requireNonNullElse(cause.getSQLState(), "");
  }

  /** As its {@link Endpoint} prints it. */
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

  /** Whether the server or the account has no room for another connection. */
  boolean isCrowded() {
    return CROWDED.contains(code);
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
        || PASSING.contains(code);
  }

  /** For callers to whom any other error is MySQL's verdict on a statement or a row. */
  public void throwIfEnvironmental() {
    if (isEnvironmental()) {
      throw this;
    }
  }

  private boolean isConnectionFailure() {
    return state.startsWith("08") || code == 0;
  }

  /** This error as a reason to wait. */
  public Problem toProblem() {
    String said = getMessage().lines().findFirst().orElse("");
    if (code == ACCESS_DENIED) {
      return waiting(
          Reason.AccessDenied,
          said,
          "Check the user name, the password and what the account requires of TLS.");
    }
    if (code == UNKNOWN_DATABASE) {
      return waiting(Reason.DatabaseNotFound, said, "Create it with CREATE DATABASE.");
    }
    if (code == UNTRUSTED_CREATOR) {
      return waiting(
          Reason.MissingPrivilege,
          "this cutover creates triggers, which the server allows only with SUPER",
          "Run SET PERSIST log_bin_trust_function_creators = ON.");
    }
    if (isDenied()) {
      return waiting(Reason.MissingPrivilege, said, "Grant the privilege to the account.");
    }
    if (READ_ONLY.contains(code)) {
      return waiting(Reason.ServerReadOnly, said, "Point the shard at the primary.");
    }
    if (isConnectionFailure()) {
      Throwable root = this;
      while (root.getCause() != null) {
        root = root.getCause();
      }
      return waiting(
          Reason.ServerUnreachable,
          requireNonNullElse(root.getMessage(), said).lines().findFirst().orElse(said),
          "Check that the server is up, and the shard's host, port and tls.");
    }
    // Any other message may quote a row.
    boolean harmless = isEnvironmental() || (state.startsWith("42") && code != SYNTAX);
    return waiting(Reason.ServerError, "error " + code + (harmless ? ", " + said : ""), "");
  }

  private Problem waiting(Reason reason, String said, String cure) {
    Problem problem =
        Problem.waiting(
            reason, "%s: %s. %s".formatted(server, said.replaceFirst("\\.$", ""), cure).strip());
    problem.initCause(this);
    return problem;
  }
}
