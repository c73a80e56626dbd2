package io.tablewright.mysql.platform;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Who runs a server, which decides how its settings are changed and its connections are killed. */
public enum Platform {
  SELF_MANAGED("self-managed MySQL"),
  RDS("Amazon RDS for MySQL"),
  AURORA("Amazon Aurora MySQL"),
  CLOUD_SQL("Google Cloud SQL for MySQL"),
  AZURE("Azure Database for MySQL");

  private final String title;

  Platform(String title) {
    this.title = title;
  }

  /** Recognises the platform by the server's global variables, or else by its host name. */
  public static Platform of(Map<String, String> variables, String host) {
    String version = variables.getOrDefault("version", "");
    if (variables.containsKey("aurora_version")) {
      return AURORA;
    }
    if (variables.getOrDefault("basedir", "").startsWith("/rdsdbbin/")) {
      return RDS;
    }
    if (version.contains("-google")) {
      return CLOUD_SQL;
    }
    if (version.contains("-azure") || variables.containsKey("aad_auth_only")) {
      return AZURE;
    }
    return ofHost(host);
  }

  /** The best guess for a server that has not answered yet. */
  public static Platform ofHost(String host) {
    String name = host.toLowerCase(Locale.ROOT);
    if (name.endsWith(".rds.amazonaws.com")) {
      return name.contains(".cluster-") ? AURORA : RDS;
    }
    return name.endsWith(".mysql.database.azure.com") ? AZURE : SELF_MANAGED;
  }

  public String title() {
    return title;
  }

  /** Whether a provider runs the server, and keeps SUPER, SYSTEM_USER and SET PERSIST to itself. */
  public boolean isManaged() {
    return this != SELF_MANAGED;
  }

  /** A sentence that tells the user how to change a global variable for good. */
  public String howToSet(String variable, String value) {
    String number =
        switch (value) {
          case "ON" -> "1";
          case "OFF" -> "0";
          default -> value;
        };
    return switch (this) {
      case SELF_MANAGED -> "Run SET PERSIST %s = %s.".formatted(variable, value);
      case RDS -> "Set %s = %s in the instance's DB parameter group.".formatted(variable, number);
      case AURORA -> "Set %s = %s in the DB cluster parameter group.".formatted(variable, number);
      case CLOUD_SQL ->
          "Set the instance's database flag %s = %s."
              .formatted(variable, value.toLowerCase(Locale.ROOT));
      case AZURE -> "Set the server parameter %s = %s.".formatted(variable, value);
    };
  }

  /** Like {@link #howToSet}, for a variable that the server reads only when it starts. */
  public String howToSetAtStart(String variable, String value) {
    return isManaged()
        ? howToSet(variable, value) + " Then restart the server."
        : "Restart the server with --%s=%s.".formatted(variable.replace('_', '-'), value);
  }

  public String howToEnableBinlog() {
    return switch (this) {
      case SELF_MANAGED -> "Restart the server with --log-bin.";
      case RDS -> "Turn automated backups on, with a backup retention period of a day or more.";
      case AURORA -> howToSetAtStart("binlog_format", "ROW");
      case CLOUD_SQL -> "Turn on point-in-time recovery for the instance.";
      case AZURE -> "Use a flexible server, whose binlog is always on.";
    };
  }

  public String howToReachPrimary() {
    return switch (this) {
      case SELF_MANAGED -> "Point the shard at the primary, or turn read_only off.";
      case AURORA -> "Point the shard at the cluster's writer endpoint.";
      case RDS, CLOUD_SQL, AZURE -> "Point the shard at the primary, not at a read replica.";
    };
  }

  /** What to do about a trigger or view whose definer the account may not name. */
  public String howToReplaceDefiner() {
    return "Create the trigger or view again with %s as its definer."
        .formatted(this == AZURE ? "Tablewright's account" : "an ordinary account");
  }

  /** The stored procedure that kills another account's connection without CONNECTION_ADMIN. */
  public Optional<String> killProcedure() {
    return switch (this) {
      case RDS, AURORA -> Optional.of("mysql.rds_kill");
      case AZURE -> Optional.of("mysql.az_kill");
      case SELF_MANAGED, CLOUD_SQL -> Optional.empty();
    };
  }
}
