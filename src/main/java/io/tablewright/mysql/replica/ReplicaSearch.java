package io.tablewright.mysql.replica;

import static java.util.Objects.requireNonNull;

import io.tablewright.common.concurrent.TaskScope;
import io.tablewright.mysql.connection.BinlogPosition;
import io.tablewright.mysql.connection.ResultRow;
import io.tablewright.mysql.connection.ServerInfo;
import io.tablewright.mysql.connection.Session;
import io.tablewright.mysql.connection.SqlError;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.mysql.endpoint.Endpoint;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/**
 * One search for a server's replicas.
 *
 * <ol>
 *   <li>Read the server's registrations.
 *   <li>Contact the listed replicas. They are matched with the registrations by UUID, because a
 *       replica often reports another address than the one that the user knows.
 *   <li>Contact the remaining ones if discovery allows it, and repeat this for their own replicas.
 * </ol>
 */
final class ReplicaSearch {
  /** The most unlisted replicas that are contacted. */
  private static final int MAX_DISCOVERED = 64;

  /** What one server answered. {@code uuid} is empty if it did not. */
  private record Answer(Replica replica, String uuid, List<ReplicaRegistration> registrations) {}

  /** The first things that are asked of each server. */
  private record Identity(String uuid, int version, boolean foldsNames) {
    static Identity read(Session session) {
      return session
          .first(
              "SELECT @@server_uuid, VERSION(), @@lower_case_table_names",
              row -> new Identity(row.text(0), ServerInfo.parseVersion(row.text(1)), row.flag(2)))
          .orElseThrow();
    }
  }

  private final Endpoint primary;
  private final List<Replica> replicas = new ArrayList<>();
  private final Set<String> seenUuids = new HashSet<>();
  private final List<ReplicaRegistration> pending = new ArrayList<>();

  /** By UUID, the replica with which a server further down a chain is registered. */
  private final Map<String, Replica> sources = new HashMap<>();

  private String primaryUuid = "";

  ReplicaSearch(Endpoint primary) {
    this.primary = primary;
  }

  AttachedReplicas run() {
    ReplicationFilter binlogFilter;
    try (Session session = Session.openAdHoc(primary.withoutDatabase())) {
      Identity server = Identity.read(session);
      primaryUuid = server.uuid();
      seenUuids.add(primaryUuid);
      pending.addAll(ReplicaRegistration.read(session, server.version()));
      Map<String, String> status =
          session
              .first(BinlogPosition.statusStatement(server.version()), ResultRow::byName)
              .orElse(Map.of());
      binlogFilter = filter(status, "binlog_", server);
    }
    addAll(primary.replicas(), listed -> contact(listed, true));
    while (!pending.isEmpty()) {
      List<ReplicaRegistration> unlisted =
          pending.stream()
              .filter(found -> seenUuids.add(found.uuid()) && !isListed(found))
              .toList();
      pending.clear();
      int room = Math.max(0, MAX_DISCOVERED + primary.replicas().size() - replicas.size());
      addAll(unlisted, found -> discover(found, unlisted.indexOf(found) < room));
    }
    return new AttachedReplicas(List.copyOf(replicas), binlogFilter);
  }

  /** Matches a listed replica that could not be asked for its UUID. */
  private boolean isListed(ReplicaRegistration found) {
    return primary.replicas().stream()
        .anyMatch(listed -> listed.address().equalsIgnoreCase(found.name()));
  }

  /** Asks in parallel, so that several unreachable replicas cost one timeout. */
  private <T> void addAll(List<T> servers, Function<T, Answer> ask) {
    Map<T, Answer> answers = new ConcurrentHashMap<>();
    TaskScope.inParallel(servers, server -> answers.put(server, ask.apply(server)));
    for (T server : servers) {
      Answer answer = requireNonNull(answers.get(server));
      Replica source = answer.replica().listed() ? null : sources.get(answer.uuid());
      Replica replica = source == null ? answer.replica() : answer.replica().below(source);
      replicas.add(replica);
      answer.registrations().forEach(found -> sources.putIfAbsent(found.uuid(), replica));
      if (!answer.uuid().isEmpty()) {
        seenUuids.add(answer.uuid());
      }
      pending.addAll(answer.registrations());
    }
  }

  private Answer discover(ReplicaRegistration found, boolean withinLimit) {
    AllowList hosts = primary.discovery();
    String obstacle;
    if (hosts == null) {
      obstacle = "it is not listed. List it, or turn on discoverReplicas (--discover-replicas)";
    } else if (found.host().isEmpty()) {
      obstacle = "its address is unknown. List it, or set its report_host";
    } else if (!hosts.permits(found.host(), found.port())) {
      obstacle = "it is not in tablewright.mysql-hosts";
    } else if (!withinLimit) {
      obstacle = "at most %d replicas are discovered. List it".formatted(MAX_DISCOVERED);
    } else {
      Answer answer = contact(primary.at(found.host(), found.port()), false);
      if (answer.uuid().isEmpty() || answer.uuid().equals(found.uuid())) {
        return answer;
      }
      obstacle =
          "another server answers at that address. List it, or correct its report_host and"
              + " report_port";
    }
    return new Answer(Replica.unread(found.name(), null, false, obstacle), "", List.of());
  }

  private Answer contact(Endpoint replica, boolean listed) {
    String uuid = "";
    try (Session session = Session.openAdHoc(replica.withoutDatabase())) {
      Identity server = Identity.read(session);
      uuid = server.uuid();
      List<Map<String, String>> channels = channels(session, server);
      return new Answer(
          new Replica(
              replica.address(),
              replica,
              listed,
              channels.stream()
                  .map(channel -> filter(channel, "replicate_", server))
                  .filter(filter -> !filter.isEmpty())
                  .toList(),
              channels.stream()
                  .anyMatch(channel -> !channel.getOrDefault("sql_delay", "0").equals("0")),
              requiresPrimaryKeys(session),
              ""),
          uuid,
          ReplicaRegistration.read(session, server.version()));
    } catch (SqlError e) {
      String why =
          e.isDenied()
              ? "the account lacks REPLICATION CLIENT there"
              : "it cannot be queried (%s)"
                  .formatted(
                      e.getMessage().lines().findFirst().orElse("").replaceFirst("\\.$", ""));
      return new Answer(Replica.unread(replica.address(), replica, listed, why), uuid, List.of());
    }
  }

  /** The setting exists since MySQL 8.0.20. An account that may not read it learns nothing. */
  private static boolean requiresPrimaryKeys(Session session) {
    try {
      return session
          .query(
              "SELECT * FROM performance_schema.replication_applier_configuration",
              ResultRow::byName)
          .stream()
          .anyMatch(channel -> "ON".equals(channel.get("require_table_primary_key_check")));
    } catch (SqlError e) {
      if (e.isDenied()) {
        return false;
      }
      throw e;
    }
  }

  /** The replica's channels from the primary or, if it is further down a chain, all of them. */
  private List<Map<String, String>> channels(Session session, Identity server) {
    List<Map<String, String>> all =
        session.query(
            server.version() >= 80022 ? "SHOW REPLICA STATUS" : "SHOW SLAVE STATUS",
            ResultRow::byName);
    List<Map<String, String>> direct =
        all.stream()
            .filter(
                channel ->
                    primaryUuid.equals(
                        channel.getOrDefault("source_uuid", channel.get("master_uuid"))))
            .toList();
    return direct.isEmpty() ? all : direct;
  }

  private static ReplicationFilter filter(
      Map<String, String> status, String prefix, Identity server) {
    return ReplicationFilter.parse(
        rule -> status.getOrDefault(prefix + rule.name().toLowerCase(Locale.ROOT), ""),
        server.foldsNames());
  }
}
