package io.tablewright.operator.worker;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import io.javaoperatorsdk.operator.api.config.informer.InformerEventSourceConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.javaoperatorsdk.operator.processing.event.source.informer.InformerEventSource;
import io.tablewright.api.Work;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * Watches the workers' ConfigMaps and Jobs as secondary resources of one kind of work, so that a
 * report or a failed Job is acted on at once.
 */
public final class WorkerInformers {
  private volatile Function<String, Optional<ConfigMap>> configMaps = _name -> Optional.empty();
  private volatile Function<String, Optional<Job>> jobs = _name -> Optional.empty();

  /** Returns the informers, for the controller to register and start. */
  public <W extends Work> List<EventSource<?, W>> create(
      EventSourceContext<W> context, String namespace) {
    InformerEventSource<ConfigMap, W> reports =
        informer(ConfigMap.class, context, namespace, WorkerInformers::subject);
    InformerEventSource<Job, W> pods =
        informer(
            Job.class,
            context,
            namespace,
            job -> job.getMetadata().getAnnotations().getOrDefault(WorkerJobs.WORK_ANNOTATION, ""));
    configMaps = name -> reports.get(new ResourceID(name, namespace));
    jobs = name -> pods.get(new ResourceID(name, namespace));
    return List.of(reports, pods);
  }

  /** {@code subject} gives {@code Kind namespace/name} of the work that an object belongs to. */
  private static <R extends HasMetadata, W extends Work> InformerEventSource<R, W> informer(
      Class<R> kind, EventSourceContext<W> context, String namespace, Function<R, String> subject) {
    Class<W> workKind = context.getControllerConfiguration().getResourceClass();
    return new InformerEventSource<>(
        InformerEventSourceConfiguration.from(kind, workKind)
            .withNamespaces(namespace)
            .withLabelSelector(
                String.join(
                    ",",
                    WorkerJobs.LABELS.entrySet().stream()
                        .map(label -> label.getKey() + "=" + label.getValue())
                        .toList()))
            .withSecondaryToPrimaryMapper(
                object -> {
                  String[] parts = subject.apply(object).split("[ /]", -1);
                  return parts.length == 3 && parts[0].equals(HasMetadata.getKind(workKind))
                      ? Set.of(new ResourceID(parts[2], parts[1]))
                      : Set.of();
                })
            .build(),
        context);
  }

  private static String subject(ConfigMap map) {
    try {
      WorkerConfigMap.WorkReference work = new WorkerConfigMap(map).workReference();
      return "%s %s/%s".formatted(work.kind(), work.namespace(), work.name());
    } catch (IllegalArgumentException _notAWorkers) {
      return "";
    }
  }

  Optional<WorkerConfigMap> configMap(String name) {
    return configMaps.apply(name).map(WorkerConfigMap::new);
  }

  Optional<Job> job(String name) {
    return jobs.apply(name);
  }
}
