package io.tablewright.mysql.replica;

import static java.util.stream.Collectors.joining;

import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.TableName;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A replica or a fellow group member of a server, and what could be learned about it.
 *
 * @param name its host and port, or its server id if it reports no host
 * @param endpoint where it was contacted, or null if it was not
 * @param listed whether the user has listed it
 * @param filters the filters of its channels, and for a discovered one those of the replicas above
 *     it
 * @param delayed whether it is set to apply changes late, with SOURCE_DELAY
 * @param requiresPrimaryKeys whether it stops at a new table without a primary key
 * @param unread a clause that says why its filters are unknown, or empty if they were read
 */
public record Replica(
    String name,
    @Nullable Endpoint endpoint,
    boolean listed,
    List<ReplicationFilter> filters,
    boolean delayed,
    boolean requiresPrimaryKeys,
    String unread) {

  static Replica unread(String name, @Nullable Endpoint endpoint, boolean listed, String why) {
    return new Replica(name, endpoint, listed, List.of(), false, false, why);
  }

  /** This replica as one of {@code source}, whose filters and delay also decide what reaches it. */
  Replica below(Replica source) {
    return new Replica(
        name,
        endpoint,
        listed,
        Stream.concat(source.filters.stream(), filters.stream()).toList(),
        delayed || source.delayed,
        requiresPrimaryKeys,
        unread);
  }

  public boolean isRead() {
    return unread.isEmpty();
  }

  /** The filters as server options, or an empty string. */
  public String filterOptions() {
    return filters.stream()
        .map(filter -> filter.asOptions("replicate"))
        .distinct()
        .collect(joining(" "));
  }

  /**
   * Whether its lag throttles work. Lag is measured with a row of {@code markers}, so a replica
   * that filters this table out would seem to lag for ever.
   */
  public boolean throttles(TableName markers) {
    return listed
        ? filters.stream().allMatch(filter -> filter.passes(markers))
        : isRead() && !delayed && filters.isEmpty();
  }
}
