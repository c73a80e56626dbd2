package io.tablewright.mysql.endpoint;

import java.util.List;
import java.util.stream.Stream;

/** The address of one database on one server, with the credentials and the server's replicas. */
public record Endpoint(
    String host,
    int port,
    String database,
    String user,
    String password,
    Tls tls,
    List<Endpoint> replicas) {
  /** An endpoint without replicas. */
  public Endpoint(String host, int port, String database, String user, String password, Tls tls) {
    this(host, port, database, user, password, tls, List.of());
  }

  /** A copy with one more replica, which uses the primary's account and TLS settings. */
  public Endpoint withReplica(String replicaHost, int replicaPort) {
    return new Endpoint(
        host,
        port,
        database,
        user,
        password,
        tls,
        Stream.concat(
                replicas.stream(),
                Stream.of(new Endpoint(replicaHost, replicaPort, database, user, password, tls)))
            .toList());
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
