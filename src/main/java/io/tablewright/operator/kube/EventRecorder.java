package io.tablewright.operator.kube;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Condition;
import io.tablewright.binding.status.Conditions;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Digests;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Records the Kubernetes Events of one resource. Each is logged at once and queued until {@link
 * #flush}, so that the engine never waits for the API server. During an outage the queue keeps the
 * latest Events.
 */
public final class EventRecorder {
  private static final Logger LOG = LoggerFactory.getLogger(EventRecorder.class);
  private static final int MAX_QUEUED = 200;
  private static final int MAX_NAME_PREFIX_LENGTH = 200;

  private final KubernetesClient client;
  private final HasMetadata resource;
  private final BlockingQueue<Event> queue = new LinkedBlockingQueue<>(MAX_QUEUED);

  public EventRecorder(KubernetesClient client, HasMetadata resource) {
    this.client = client;
    this.resource = resource;
  }

  public EventRecorder add(boolean warning, String reason, String message) {
    return add(warning, reason, message, "", "");
  }

  /**
   * Sends an Event if the reason of Ready has changed. It is a warning unless the resource is Ready
   * or suspended.
   */
  public void recordNewReadyReason(List<Condition> before, List<Condition> after) {
    if (Conditions.readyReasonChanged(before, after)) {
      Condition ready = Condition.Type.Ready.in(after).orElseThrow();
      add(
              Condition.Type.Stalled.holdsIn(after) || Condition.Type.Reconciling.holdsIn(after),
              ready.reason(),
              ready.message())
          .flush();
    }
  }

  /**
   * Logs and queues an Event. The shard and the table, either of which may be empty, become fields
   * of the log entry.
   */
  public EventRecorder add(
      boolean warning, String reason, String message, String shard, String table) {
    ResourceLog.event(resource, warning, reason, message, shard, table);
    ObjectMeta metadata = resource.getMetadata();
    String prefix =
        metadata.getName().length() > MAX_NAME_PREFIX_LENGTH ? "tablewright" : metadata.getName();
    String now = Conditions.now();
    Event event =
        new EventBuilder()
            .withNewMetadata()
            .withNamespace(metadata.getNamespace())
            .withName(prefix + "." + Digests.of(List.of(metadata.getUid(), reason, message)))
            .endMetadata()
            .withNewInvolvedObject()
            .withApiVersion(resource.getApiVersion())
            .withKind(resource.getKind())
            .withNamespace(metadata.getNamespace())
            .withName(metadata.getName())
            .withUid(metadata.getUid())
            .endInvolvedObject()
            .withNewSource("tablewright", null)
            .withType(warning ? "Warning" : "Normal")
            .withReason(reason)
            .withMessage(Conditions.shorten(message))
            .withFirstTimestamp(now)
            .withLastTimestamp(now)
            .withCount(1)
            .build();
    while (!queue.offer(event)) {
      queue.poll();
    }
    return this;
  }

  /**
   * Sends the queued Events. An error of the API server is not thrown, because writing the status
   * matters more. Only other flushes wait for this method's lock.
   */
  public synchronized void flush() {
    for (Event event = queue.peek(); event != null; event = queue.peek()) {
      try {
        send(event);
      } catch (KubernetesClientException e) {
        if (!ApiErrors.isRefusal(e)) {
          return;
        }
        LOG.warn(
            "An Event of {} was refused: {}",
            ResourceLog.subject(resource),
            ApiErrors.rootMessage(e));
      }
      queue.remove(event);
    }
  }

  /**
   * Creates the Event. A repeated Event has the same name as the earlier one, and only raises its
   * count.
   */
  private void send(Event event) {
    Event earlier = client.resource(event).get();
    if (earlier == null) {
      client.resource(event).create();
    } else {
      earlier.setCount(requireNonNullElse(earlier.getCount(), 1) + 1);
      earlier.setLastTimestamp(event.getLastTimestamp());
      client.resource(earlier).update();
    }
  }
}
