package io.tablewright.mysql.connection;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.mysql.cj.exceptions.MysqlErrorNumbers;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.platform.ErrorRemedies;
import io.tablewright.mysql.platform.Platform;
import java.lang.reflect.Field;
import java.sql.SQLException;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * An error from MySQL or from the connection to it.
 *
 * <p>Many of MySQL's messages quote a row's values or a statement's literals. So the message and
 * the cause are kept only for errors that are known to quote neither, and any SqlError may be shown
 * or logged.
 */
public final class SqlError extends RuntimeException {
  public static final int DATABASE_DENIED = 1044;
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
  private static final Set<Integer> CHANGED_TABLE = Set.of(1054, NO_SUCH_TABLE, 1176, 1412);
  private static final Set<Integer> CONNECTION_LIMIT = Set.of(1040, 1203, 1226);
  private static final Set<Integer> SIGN_IN = Set.of(ACCESS_DENIED, 1820, 1862, 3118, 3159, 3955);

  /** What a group, or a server in offline mode, answers while the primary changes. */
  private static final Set<Integer> SWITCHOVER =
      Set.of(3032, 3098, 3100, 3101, 3168, 3796, 3797, 3798);

  /** Limits of the server that the same statement will exceed again. */
  private static final Set<Integer> FIXED_LIMIT = Set.of(1038, 1153, 1197, 1206, 3231);

  /**
   * The limits of the binlog cache, InnoDB's row locks, a group's transaction and its write set.
   */
  private static final Set<Integer> TRANSACTION_LIMIT = Set.of(1197, 1206, 3100, 3231);

  /** Errors whose messages hold only names of settings, features and limits. */
  private static final Set<Integer> SETTINGS_ONLY =
      Set.of(
          1104, 1116, 1117, 1148, 1192, 1193, 1223, 1229, 1238, 1286, 1301, 1436, 1665, 1666, 1785,
          1786, 1787, 3161, 3750, 3948, 4082);

  private static final Set<Integer> READ_ONLY = Set.of(1036, 1290, 1792, 1836, 1874);

  /** Full disks, exhausted resources, interruptions and shutdowns. */
  private static final Set<Integer> TRANSIENT =
      Set.of(
          3, 1004, 1021, 1026, 1030, 1037, 1038, 1040, 1041, 1053, 1114, 1135, 1180, 1197, 1203,
          1205, 1206, 1213, 1226, 1317, 1412, 1598, 1637, 1799, 3024, 3169, 3231, 3675, 4031);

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
  private final Platform platform;
  private final int code;
  private final String state;
  private final String serverText;

  public SqlError(Endpoint endpoint, SQLException cause) {
    this(endpoint, Platform.ofHost(endpoint.host()), cause);
  }

  SqlError(Endpoint endpoint, Platform platform, SQLException cause) {
    this(endpoint.toString(), platform, cause, quotesNoValue(cause));
  }

  private SqlError(String server, Platform platform, SQLException cause, boolean showsText) {
    super(showsText ? textOf(cause) : "error " + cause.getErrorCode(), showsText ? cause : null);
    this.server = server;
    this.platform = platform;
    code = cause.getErrorCode();
    state = requireNonNullElse(cause.getSQLState(), "");
    serverText = textOf(cause);
  }

  /**
   * Runs statements that touch no rows and hold no user's text, so that any error keeps its
   * message.
   */
  public static <T> T showingText(Supplier<T> statements) {
    try {
      return statements.get();
    } catch (SqlError e) {
      throw e.getCause() != null
          ? e
          : new SqlError(
              e.server, e.platform, new SQLException(e.serverText, e.state, e.code), true);
    }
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
            || isFromRouter(code)
            || Stream.of(
                    DENIED,
                    SIGN_IN,
                    READ_ONLY,
                    SWITCHOVER,
                    TRANSIENT,
                    NETWORK,
                    NAMES_ONLY,
                    SETTINGS_ONLY)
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

  /** Whether a smaller transaction may succeed. A group gives the same error in a switchover. */
  public boolean mayBeTransactionLimit() {
    return TRANSACTION_LIMIT.contains(code);
  }

  /**
   * Whether DDL can have caused the error: a table, column or index is gone, or is newer than the
   * snapshot.
   */
  public boolean isOfChangedTable() {
    return CHANGED_TABLE.contains(code);
  }

  public boolean isDenied() {
    return DENIED.contains(code);
  }

  /** Whether the cause lies with the server's state, and not with the statement or the data. */
  public boolean isEnvironmental() {
    return isConnectionFailure()
        || isDenied()
        || SIGN_IN.contains(code)
        || SWITCHOVER.contains(code)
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

  public boolean isConnectionFailure() {
    return state.startsWith("08") || code == 0 || isFromRouter(code);
  }

  /** MySQL Router reports a server that it cannot reach with the C client's error numbers. */
  private static boolean isFromRouter(int code) {
    return code == 2003 || code == 2006 || code == 2013 || code == 2026;
  }

  /**
   * This error as a {@link Problem}, with a remedy for the server's platform if one is known. The
   * job is retried in any case, but stalls unless the error can pass by itself.
   */
  public Problem toProblem() {
    String text = getMessage().lines().findFirst().orElse("");
    String remedy = ErrorRemedies.of(code, platform);
    if (SIGN_IN.contains(code)) {
      // A password that is being rotated is wrong only for a moment.
      return problem(code == ACCESS_DENIED, Reason.AccessDenied, text, remedy);
    }
    if (code == UNKNOWN_DATABASE) {
      return problem(true, Reason.DatabaseNotFound, text, remedy);
    }
    if (isDenied()) {
      return problem(
          false,
          Reason.MissingPrivilege,
          code == UNTRUSTED_CREATOR
              ? "this work creates triggers or functions, which needs"
                  + " log_bin_trust_function_creators"
              : text,
          remedy);
    }
    if (READ_ONLY.contains(code)) {
      return problem(true, Reason.ServerReadOnly, text, remedy);
    }
    if (isConnectionLimit()) {
      return problem(true, Reason.TooFewConnections, text, remedy);
    }
    if (isConnectionFailure() && !FIXED_LIMIT.contains(code)) {
      Throwable root = this;
      while (root.getCause() != null) {
        root = root.getCause();
      }
      return problem(
          true,
          Reason.ServerUnreachable,
          requireNonNullElse(root.getMessage(), text).lines().findFirst().orElse(text),
          "Check that the server is up, and the shard's host, port and tls.");
    }
    boolean passes = isEnvironmental() && !FIXED_LIMIT.contains(code);
    return problem(
        passes,
        Reason.ServerError,
        summary(),
        passes || !remedy.isEmpty()
            ? remedy
            : "Look the error up in MySQL's reference, and run tablewright doctor. The work goes on"
                + " once the cause is gone.");
  }

  /** The error's number, with its text if that cannot quote a row, and otherwise with its name. */
  public String summary() {
    return "error "
        + code
        + (getCause() == null
            ? symbol() + ", whose text may quote a row"
            : ", " + getMessage().lines().findFirst().orElse(""));
  }

  /** The error's name in MySQL's reference, in parentheses, if the driver knows it. */
  private String symbol() {
    for (Field constant : MysqlErrorNumbers.class.getFields()) {
      try {
        if (constant.get(null) instanceof Integer number && number == code) {
          return " (" + constant.getName() + ")";
        }
      } catch (IllegalAccessException e) {
        throw new LinkageError("A public constant cannot be read", e);
      }
    }
    return "";
  }

  private Problem problem(boolean passes, Reason reason, String text, String remedy) {
    String cause = "%s: %s%s".formatted(server, text, text.endsWith(".") ? "" : ".");
    Problem problem =
        (passes ? Problem.waiting(reason, cause) : Problem.needsAction(reason, cause))
            .withRemedy(remedy);
    problem.initCause(this);
    return problem;
  }
}
