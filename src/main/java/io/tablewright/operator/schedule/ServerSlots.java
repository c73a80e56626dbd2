package io.tablewright.operator.schedule;

import static java.util.stream.Collectors.toCollection;
import static java.util.stream.Collectors.toMap;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.api.Condition;
import io.tablewright.api.Work;
import io.tablewright.api.WorkStatus;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.sql.Sql;
import io.tablewright.transfer.progress.Phase;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Limits how many jobs load one MySQL server at a time. A job that is held, suspended or blocked by
 * a problem does not count, nor does a backup that only follows its source, and a job that has
 * started is never sent back to wait.
 */
public final class ServerSlots {
  /** One job's claim on its servers. Closing it frees them. */
  public final class Slot implements AutoCloseable {
    private final String uid;
    private final String holder;
    private final Set<String> servers;
    private volatile boolean busy = true;

    private Slot(String uid, String holder, Set<String> servers) {
      this.uid = uid;
      this.holder = holder;
      this.servers = servers;
    }

    public void update(WorkStatus status) {
      // Ready's reason is the phase unless the job has a problem or is suspended. WorkerUnavailable
      // still counts as busy, since the pod is about to start.
      boolean wasBusy = busy;
      busy =
          Condition.Type.Ready.in(status.conditions())
                  .filter(
                      ready ->
                          ready.reason().equals(status.phase())
                              || ready.reason().equals(Reason.WorkerUnavailable.name()))
                  .isPresent()
              && !Condition.Type.Ready.holdsIn(status.conditions())
              && (!Condition.Type.Verified.holdsIn(status.conditions())
                  || StatusMapper.phase(status) == Phase.CuttingOver);
      if (wasBusy && !busy) {
        wakeWaiters();
      }
    }

    @Override
    public void close() {
      synchronized (ServerSlots.this) {
        taken.remove(this);
      }
      wakeWaiters();
    }
  }

  private final int limit;

  @GuardedBy("this")
  private final List<Slot> taken = new ArrayList<>();

  @GuardedBy("this")
  private final Map<String, Runnable> waiters = new LinkedHashMap<>();

  public ServerSlots(int limit) {
    this.limit = limit;
  }

  private synchronized void wakeWaiters() {
    waiters.values().forEach(Runnable::run);
    waiters.clear();
  }

  /**
   * Claims a slot on each server. Throws a {@link Problem} if a server is full, unless the work has
   * already started.
   *
   * @param onRoom is called once after such a refusal, when a slot may be free. It must not block
   */
  public synchronized Slot take(
      Work work, List<Endpoint> endpoints, boolean started, Runnable onRoom) {
    String uid = work.getMetadata().getUid();
    Set<String> servers =
        endpoints.stream()
            .map(endpoint -> endpoint.host().toLowerCase(Locale.ROOT) + ":" + endpoint.port())
            .collect(toCollection(TreeSet::new));
    String namespace = work.getMetadata().getNamespace() + "/";
    for (String server : started ? Set.<String>of() : servers) {
      List<String> holders =
          taken.stream()
              .filter(slot -> slot.busy && slot.servers.contains(server) && !slot.uid.equals(uid))
              // Work that is starting has two slots for a moment.
              .collect(
                  toMap(
                      slot -> slot.uid,
                      slot -> slot.holder,
                      (one, _same) -> one,
                      LinkedHashMap::new))
              .values()
              .stream()
              .toList();
      if (holders.size() >= limit) {
        waiters.put(uid, onRoom);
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
    Slot slot = new Slot(uid, namespace + work.getMetadata().getName(), servers);
    taken.add(slot);
    return slot;
  }
}
