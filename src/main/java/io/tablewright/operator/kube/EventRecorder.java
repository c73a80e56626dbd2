package io.tablewright.operator.kube;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.binding.status.Conditions;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Digests;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The Events of one resource. They are logged at once and queued, so that the engine never waits
 * for the API server, and the latest of them outlast an outage.
 */
public final class EventRecorder {
  private static final Logger LOG = LoggerFactory.getLogger(EventRecorder.class);
  private static final int MOST_QUEUED = 200;
  private static final int LONGEST_PREFIX = 200;

  private final KubernetesClient client;
  private final HasMetadata resource;
  private final BlockingQueue<Event> queue = new LinkedBlockingQueue<>(MOST_QUEUED);

  public EventRecorder(KubernetesClient client, HasMetadata resource) {
    this.client = client;
    this.resource = resource;
  }

  public EventRecorder add(boolean warning, String reason, String message) {
    return add(warning, reason, message, "", "");
  }

  /** The shard and the table, either of which may be empty, are for the log. */
  public EventRecorder add(
      boolean warning, String reason, String message, String shard, String table) {
    ResourceLog.event(resource, warning, reason, message, shard, table);
    ObjectMeta about = resource.getMetadata();
    String prefix = about.getName().length() > LONGEST_PREFIX ? "tablewright" : about.getName();
    String now = Conditions.now();
    Event event =
        new EventBuilder()
            .withNewMetadata()
            .withNamespace(about.getNamespace())
            .withName(prefix + "." + Digests.of(List.of(about.getUid(), reason, message)))
            .endMetadata()
            .withNewInvolvedObject()
            .withApiVersion(resource.getApiVersion())
            .withKind(resource.getKind())
            .withNamespace(about.getNamespace())
            .withName(about.getName())
            .withUid(about.getUid())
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

  /** Sends what is queued. It never throws, because status matters more than Events do. */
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

  /** An Event that repeats an earlier one has its name, and only raises its count. */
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
