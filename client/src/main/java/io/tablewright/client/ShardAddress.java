package io.tablewright.client;

import java.util.regex.Pattern;

/** The server and the database of one shard. */
public record ShardAddress(String host, int port, String database) {
  /** Any other character could add a property or a second host to the JDBC URL. */
  private static final Pattern HOST =
      Pattern.compile("[\\w.-]+|[\\p{XDigit}.]*(:[\\p{XDigit}.]*){2,8}");

  public ShardAddress {
    if (!HOST.matcher(host).matches() || port < 1 || port > 65_535 || database.isEmpty()) {
      throw new RoutingException(
          "'%s', port %d and database '%s' are not the address of a shard."
              .formatted(host, port, database));
    }
  }

  /** The URL leaves out the database, whose name may have any character. */
  String jdbcUrl() {
    return "jdbc:mysql://%s:%d/".formatted(host.contains(":") ? "[" + host + "]" : host, port);
  }

  @Override
  public String toString() {
    return host + ":" + port + "/" + database;
  }
}
