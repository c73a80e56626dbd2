package io.tablewright.mysql.connection;

import static java.util.stream.Collectors.toMap;

import io.tablewright.common.Digests;
import io.tablewright.mysql.platform.Platform;
import io.tablewright.mysql.sql.SqlMode;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A server's version and settings, as read when a job connected.
 *
 * @param version as in versioned comments: 80015 is 8.0.15
 * @param boot changes whenever the server restarts or another server answers at its address. Two
 *     starts within one second are not told apart
 * @param foldsNames whether lower_case_table_names is set
 * @param logsCascades whether rows changed by a foreign key's action appear in the binlog
 * @param connectionLimit the most connections that the account may have, or zero for no limit
 * @param hasScriptSettings whether the SQL mode and the time zone are a script's, not the server's
 */
public record ServerInfo(
    int version,
    String uuid,
    String boot,
    SqlMode sqlMode,
    String timeZone,
    long maxPacket,
    boolean foldsNames,
    boolean localInfile,
    boolean logsCascades,
    Platform platform,
    int connectionLimit,
    boolean hasScriptSettings) {
  /**
   * Reads {@link #boot}: the server's UUID and start time. Both times are taken from the start of
   * the statement, so their difference is exact.
   */
  public static final String BOOT_QUERY =
      "SELECT CONCAT(@@server_uuid, '@', UNIX_TIMESTAMP() - CAST(VARIABLE_VALUE AS SIGNED))"
          + " FROM performance_schema.global_status WHERE VARIABLE_NAME = 'Uptime'";

  private static final Pattern VERSION = Pattern.compile("(\\d+)\\.(\\d+)\\.(\\d+)");

  /** The server that is assumed when there is no connection, as in lint. */
  public static final ServerInfo TYPICAL =
      new ServerInfo(
          90700,
          "",
          "",
          SqlMode.PLAIN,
          Session.UTC,
          64L << 20,
          false,
          false,
          true,
          Platform.SELF_MANAGED,
          0,
          false);

  public static ServerInfo read(Session session, Map<String, String> variables, Platform platform) {
    Function<String, String> variable = name -> variables.getOrDefault(name, "");
    return new ServerInfo(
        parseVersion(variable.apply("version")),
        variable.apply("server_uuid"),
        readBoot(session),
        SqlMode.parse(variable.apply("sql_mode")),
        variable.apply("time_zone"),
        Long.parseLong(variable.apply("max_allowed_packet")),
        !variable.apply("lower_case_table_names").equals("0"),
        variable.apply("local_infile").equals("ON"),
        variable.apply("innodb_native_foreign_keys").equals("OFF"),
        platform,
        connectionLimit(session),
        false);
  }

  /** The session's value is the account's own limit if it has one, and else the global limit. */
  public static int connectionLimit(Session session) {
    return (int)
        Math.min(Integer.MAX_VALUE, session.number("SELECT @@session.max_user_connections"));
  }

  public static Map<String, String> variables(Session session) {
    return session
        .query("SHOW GLOBAL VARIABLES", row -> Map.entry(row.text(0), row.text(1)))
        .stream()
        .collect(toMap(Map.Entry::getKey, Map.Entry::getValue, (first, _second) -> first));
  }

  static String readBoot(Session session) {
    return session.text(BOOT_QUERY);
  }

  public static int parseVersion(String text) {
    Matcher parts = VERSION.matcher(text);
    return parts.lookingAt()
        ? Integer.parseInt(parts.group(1)) * 10_000
            + Integer.parseInt(parts.group(2)) * 100
            + Integer.parseInt(parts.group(3))
        : 0;
  }

  /** A digest of the time zone and the SQL mode, which decide how MySQL converts values. */
  public String conversionSettingsDigest() {
    return conversionSettingsDigest(timeZone, sqlMode);
  }

  private static String conversionSettingsDigest(String timeZone, SqlMode sqlMode) {
    return Digests.of(List.of(timeZone, sqlMode.sql()));
  }

  /** Whether the server's global time zone and SQL mode are still the ones in this record. */
  public boolean hasSameSettings(Session session) {
    return hasScriptSettings
        || session
            .query(
                "SELECT @@global.time_zone, @@global.sql_mode",
                row -> conversionSettingsDigest(row.text(0), SqlMode.parse(row.text(1))))
            .contains(conversionSettingsDigest());
  }

  /** A table's or database's name as this server stores it. */
  public String fold(String name) {
    return foldsNames ? name.toLowerCase(Locale.ROOT) : name;
  }

  /** The size limit in bytes for a statement that carries keys or rows. */
  public int statementBytes() {
    return (int) Math.min(maxPacket / 4, 1 << 20);
  }

  /** A copy with a strict SQL mode, in which a value that does not fit its column is an error. */
  public ServerInfo strict() {
    return with(sqlMode.with("STRICT_ALL_TABLES"), timeZone, hasScriptSettings);
  }

  /** A copy with the settings of a script's session. */
  public ServerInfo forScript(SqlMode mode, String zone) {
    return with(mode, zone, true);
  }

  private ServerInfo with(SqlMode mode, String zone, boolean ofScript) {
    return new ServerInfo(
        version,
        uuid,
        boot,
        mode,
        zone,
        maxPacket,
        foldsNames,
        localInfile,
        logsCascades,
        platform,
        connectionLimit,
        ofScript);
  }
}
