package io.tablewright.move.request;

import java.time.Duration;
import java.util.List;

/**
 * Says whose connections to the sources are ended once the routing is published, and for how long.
 *
 * @param users MySQL user names, without hosts
 * @param period for how long new connections are ended too
 */
public record Disconnection(List<String> users, Duration period) {
  public static final Disconnection NONE = of(List.of());

  /** For a minute, because DNS caches and kube-proxy may lead to the source for that long. */
  public static Disconnection of(List<String> users) {
    return new Disconnection(users, Duration.ofMinutes(1));
  }
}
