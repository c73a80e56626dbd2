package io.tablewright.mysql.replica;

import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A server's replicas at one moment.
 *
 * @param replicas the listed replicas in their order, then the others that are attached to the
 *     server or to one of its replicas
 * @param binlogFilter the server's binlog-do-db and binlog-ignore-db, which affect every replica
 */
public record AttachedReplicas(List<Replica> replicas, ReplicationFilter binlogFilter) {
  /**
   * Asks the server, and each replica that may be contacted. A replica that cannot be read is
   * returned with the reason. Only an error of the server itself is thrown, as a {@link SqlError}.
   */
  public static AttachedReplicas read(Endpoint primary) {
    return new ReplicaSearch(primary).run();
  }

  /**
   * A warning for each replica that is not listed and not watched, or whose filters are unknown.
   */
  public List<String> warnings() {
    return replicas.stream().flatMap(replica -> warning(replica).stream()).toList();
  }

  /** {@link #warnings()}, and one for each listed replica that filters the lag's markers out. */
  public List<String> warnings(TableName markers) {
    return Stream.concat(
            warnings().stream(),
            replicas.stream()
                .filter(replica -> replica.listed() && !replica.throttles(markers))
                .map(
                    replica ->
                        "Replica %s does not throttle the work: it has %s, and lag is measured with %s."
                            .formatted(replica.name(), replica.filterOptions(), markers)))
        .toList();
  }

  private static Optional<String> warning(Replica replica) {
    if (!replica.isRead()) {
      return Optional.of(
          (replica.listed()
                  ? "The filters of replica %s cannot be read, because %s."
                  : "Replica %s does not throttle the work, and its filters are unknown, because"
                      + " %s.")
              .formatted(replica.name(), replica.unread()));
    }
    if (replica.listed() || (!replica.delayed() && replica.filters().isEmpty())) {
      return Optional.empty();
    }
    return Optional.of(
        "Replica %s does not throttle the work, because it is not listed and %s."
            .formatted(
                replica.name(),
                replica.delayed() ? "is delayed" : "has " + replica.filterOptions()));
  }
}
