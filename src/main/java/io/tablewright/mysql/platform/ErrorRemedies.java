package io.tablewright.mysql.platform;

/** What a user can do about a MySQL error on a given platform. */
public final class ErrorRemedies {
  private ErrorRemedies() {}

  /** Whole sentences, or an empty text if no remedy is known. */
  public static String of(int code, Platform platform) {
    return switch (code) {
      case 1021, 1114 -> "Free or add disk space on the server.";
      case 1038 -> raise(platform, "sort_buffer_size");
      case 1040 -> raise(platform, "max_connections");
      case 1044, 1142, 1143, 1370 ->
          "Grant the privilege to the account. tablewright doctor prints the statements.";
      case 1045 -> "Check the user name, the password and what the account requires of TLS.";
      case 1049 -> "Create it with CREATE DATABASE.";
      case 1095 -> "Grant CONNECTION_ADMIN to the account.";
      case 1153, 1301 -> raise(platform, "max_allowed_packet");
      case 1197 -> raise(platform, "max_binlog_cache_size");
      case 1203, 1226 ->
          "Raise the account's limit with ALTER USER, lower copy.threads, or run less work at once"
              + " with this account.";
      case 1206 -> raise(platform, "innodb_buffer_pool_size");
      case 1227 ->
          platform.isManaged()
              ? "%s grants neither SUPER nor SYSTEM_USER. Grant another of those privileges if there is one. Otherwise a definer is the usual cause: %s"
                  .formatted(platform.title(), platform.howToReplaceDefiner())
              : "Grant one of those privileges ON *.* to the account. A trigger or view whose"
                  + " definer is a system account, such as root, needs SYSTEM_USER.";
      case 1036, 1290, 1792, 1836, 1874 -> platform.howToReachPrimary();
      case 1419 -> platform.howToSet("log_bin_trust_function_creators", "ON");
      case 1461 -> raise(platform, "max_prepared_stmt_count");
      case 1665, 1666 -> platform.howToSet("binlog_format", "ROW");
      case 1799 -> raise(platform, "innodb_online_alter_log_max_size");
      case 1820, 1862 -> "Give the account a new password.";
      case 3098 ->
          "If this lasts, check that each table uses InnoDB and has a primary key, as a group"
              + " requires.";
      case 3100 ->
          "If this lasts, check that the member is ONLINE, and"
              + " group_replication_transaction_size_limit.";
      case 3118, 3955 -> "Unlock the account with ALTER USER.";
      case 3159 -> "Set tls.mode to Required or stricter.";
      case 3750 ->
          "Give the table a primary key, or turn the requirement off: "
              + platform.howToSet("sql_require_primary_key", "OFF");
      case 4082 -> raise(platform, "connection_memory_limit");
      default -> "";
    };
  }

  private static String raise(Platform platform, String variable) {
    return platform.howToSet(variable, "<a larger value>");
  }
}
