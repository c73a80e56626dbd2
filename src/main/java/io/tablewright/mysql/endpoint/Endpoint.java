package io.tablewright.mysql.endpoint;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The address of one database on one server, with the credentials and the server's replicas.
 *
 * @param replicas the replicas that the user has listed
 * @param discovery the hosts on which other replicas may be contacted, or null if only the listed
 *     ones may
 */
public record Endpoint(
    String host,
    int port,
    String database,
    String user,
    String password,
    Tls tls,
    List<Endpoint> replicas,
    @Nullable AllowList discovery) {
  /** An endpoint without replicas. */
  public Endpoint(String host, int port, String database, String user, String password, Tls tls) {
    this(host, port, database, user, password, tls, List.of(), null);
  }

  /** A copy with one more replica, which uses the primary's account and TLS settings. */
  public Endpoint withReplica(String replicaHost, int replicaPort) {
    return withReplica(at(replicaHost, replicaPort));
  }

  /** A copy with one more replica. */
  public Endpoint withReplica(Endpoint replica) {
    List<Endpoint> all = Stream.concat(replicas.stream(), Stream.of(replica)).toList();
    return new Endpoint(host, port, database, user, password, tls, all, discovery);
  }

  /** A copy whose unlisted replicas are contacted too, if they are on one of these hosts. */
  public Endpoint discoveringReplicas(AllowList hosts) {
    return new Endpoint(host, port, database, user, password, tls, replicas, hosts);
  }

  public boolean mayContactReplicas() {
    return !replicas.isEmpty() || discovery != null;
  }

  /** The same database and account on another server. */
  public Endpoint at(String otherHost, int otherPort) {
    return new Endpoint(otherHost, otherPort, database, user, password, tls);
  }

  /** Another database of the same server, with the same account and replicas. */
  public Endpoint inDatabase(String other) {
    return new Endpoint(
        host,
        port,
        other,
        user,
        password,
        tls,
        replicas.stream().map(replica -> replica.inDatabase(other)).toList(),
        discovery);
  }

  /** The server without a default database, for one that may lack the database. */
  public Endpoint withoutDatabase() {
    return new Endpoint(host, port, "", user, password, tls);
  }

  /** The server's host and port. */
  public String address() {
    return host + ":" + port;
  }

  /** Leaves out the credentials, so that an endpoint can be logged. */
  @Override
  public String toString() {
    return identity();
  }

  /** Stored in checkpoints and part of a state folder's name, so the text must stay as it is. */
  public String identity() {
    return host + ":" + port + "/" + database;
  }
}
