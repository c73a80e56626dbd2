package io.tablewright.operator.schedule;

import static java.util.stream.Collectors.toCollection;

import io.tablewright.api.Condition;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.transfer.progress.Phase;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

/**
 * Limits how much work loads one server at a time. Work that is held, suspended or in trouble does
 * not count, and work that has started is never sent back to wait.
 */
public final class ServerSlots {
  /** One piece of work's place on its servers. */
  public final class Slot implements AutoCloseable {
    private final String holder;
    private final Set<String> servers;
    private volatile boolean busy = true;

    private Slot(String holder, Set<String> servers) {
      this.holder = holder;
      this.servers = servers;
    }

    public void update(WorkStatus status) {
      // A problem or a suspension takes the phase's place as the reason. A pod is about to come.
      busy =
          Condition.Type.Ready.in(status.conditions())
                  .filter(
                      ready ->
                          ready.reason().equals(status.phase())
                              || ready.reason().equals(Reason.WorkerUnavailable.name()))
                  .isPresent()
              && (!Condition.Type.Verified.holdsIn(status.conditions())
                  || StatusMapper.phase(status) == Phase.CuttingOver);
    }

    @Override
    public void close() {
      synchronized (ServerSlots.this) {
        taken.remove(this);
      }
    }
  }

  private final int limit;
  private final List<Slot> taken = new ArrayList<>();

  public ServerSlots(int limit) {
    this.limit = limit;
  }

  /** Throws a {@link Problem} if a server is full, unless the work has started already. */
  public synchronized Slot take(Work work, List<Endpoint> endpoints, boolean started) {
    Set<String> servers =
        endpoints.stream()
            .map(endpoint -> endpoint.host().toLowerCase(Locale.ROOT) + ":" + endpoint.port())
            .collect(toCollection(TreeSet::new));
    String namespace = work.getMetadata().getNamespace() + "/";
    for (String server : started ? Set.<String>of() : servers) {
      List<String> holders =
          taken.stream()
              .filter(slot -> slot.busy && slot.servers.contains(server))
              .map(slot -> slot.holder)
              .toList();
      if (holders.size() >= limit) {
        throw Problem.waiting(
            Reason.ServerBusy,
            "Waiting for a turn on %s, which is at its limit of %d: %s."
                .formatted(
                    server,
                    limit,
                    Sql.list(
                        holders,
                        holder ->
                            holder.startsWith(namespace)
                                ? holder.substring(namespace.length())
                                : "work of another namespace")));
      }
    }
    Slot slot = new Slot(namespace + work.getMetadata().getName(), servers);
    taken.add(slot);
    return slot;
  }
}
