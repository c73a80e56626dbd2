package io.tablewright.operator.schedule;

import static io.tablewright.binding.status.ChangeSetSummary.name;
import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.tablewright.api.ChangeSet;
import io.tablewright.api.Condition;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.ShardMove;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.JobFactory;
import io.tablewright.binding.spec.ResourceLookup;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.transfer.progress.Phase;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Decides which work of one namespace must wait: for the entries of its {@code dependsOn}, and for
 * earlier work on the same tables.
 */
public final class WorkQueue {
  private final Map<String, Work> all = new TreeMap<>();

  private final Map<String, ChangeSet> sets = new TreeMap<>();

  WorkQueue(Stream<? extends Work> works, List<ChangeSet> changeSets) {
    changeSets.forEach(set -> sets.put(name(set), set));
    works.forEach(work -> all.put(name(work), work));
  }

  /**
   * Lists the namespace from the API server, since an informer's cache may lack work that was just
   * created.
   */
  public static WorkQueue of(KubernetesClient client, String namespace) {
    return new WorkQueue(
        works(client, namespace, _labels -> true),
        client.resources(ChangeSet.class).inNamespace(namespace).list().getItems());
  }

  /**
   * Lists the work whose labels match. The labels are tested first, since checking a declared
   * schema for edits costs a request.
   */
  public static Stream<Work> works(
      KubernetesClient client, String namespace, Predicate<Map<String, String>> labels) {
    return Stream.<Work>concat(
            client
                .resources(SchemaMigration.class)
                .inNamespace(namespace)
                .list()
                .getItems()
                .stream(),
            client.resources(ShardMove.class).inNamespace(namespace).list().getItems().stream())
        .filter(work -> labels.test(work.getMetadata().getLabels()))
        .map(
            work -> JobFactory.markStaleIfSchemaEdited(work, ResourceLookup.of(client, namespace)));
  }

  /** Returns the work's dependencies, with each ChangeSet replaced by its members. */
  private List<String> dependencies(Work work) {
    return work.dependencies().stream()
        .flatMap(
            name ->
                sets.containsKey(name)
                    ? summary(sets.get(name)).members().stream().map(ChangeSetSummary::name)
                    : Stream.of(name))
        .toList();
  }

  private ChangeSetSummary summary(ChangeSet set) {
    return ChangeSetSummary.of(set.getSpec(), all.values().stream());
  }

  /**
   * Throws a {@link Problem} for a dependency cycle, or else the most severe one among the
   * dependencies that are not complete.
   */
  public void requireDependencies(Work work) {
    List<String> cycle =
        path(
            work,
            name(work),
            other -> isComplete(other) ? List.of() : dependencies(other),
            new HashSet<>());
    if (!cycle.isEmpty()) {
      throw Problem.needsAction(
              Reason.DependencyCycle,
              "dependsOn goes in a circle: %s needs %s."
                  .formatted(name(work), String.join(", which needs ", cycle)))
          .withRemedy("Remove one of these.");
    }
    work.dependencies().stream()
        .flatMap(name -> dependencyProblem(name).stream())
        .max(Comparator.comparing(Problem::severity))
        .ifPresent(
            problem -> {
              throw problem;
            });
  }

  /** Judges a ChangeSet by its members, since its own status may not include a new member yet. */
  private Optional<Problem> dependencyProblem(ChangeSet set) {
    ChangeSetSummary summary = summary(set);
    return switch (summary.state()) {
      case Succeeded -> Optional.empty();
      case Failed ->
          Optional.of(
              Problem.needsAction(
                      Reason.DependencyFailed,
                      "It depends on %s. %s".formatted(name(set), summary.message()))
                  .withRemedy("Mend that, or remove it from dependsOn."));
      case InProgress, ActionRequired ->
          Optional.of(
              Problem.waiting(
                  Reason.DependencyPending,
                  "Waiting for %s to succeed. %s".formatted(name(set), summary.message())));
    };
  }

  private Optional<Problem> dependencyProblem(String name) {
    if (sets.containsKey(name)) {
      return dependencyProblem(sets.get(name));
    }
    Work other = all.get(name);
    if (other == null) {
      return Optional.of(
          Problem.waiting(
                  Reason.DependencyMissing, "Waiting for %s, which does not exist.".formatted(name))
              .withRemedy("Apply it, or remove it from dependsOn."));
    }
    if (isComplete(other)) {
      return Optional.empty();
    }
    String phase = requireNonNullElse(other.getStatus().phase(), Phase.Pending.name());
    return Optional.of(
        hasEnded(other)
            ? Problem.needsAction(
                    Reason.DependencyFailed,
                    "It depends on %s, which is %s.".formatted(name, phase))
                .withRemedy("Mend that, or remove it from dependsOn.")
            : Problem.waiting(
                Reason.DependencyPending, "Waiting for %s to complete.".formatted(name)));
  }

  private static boolean isComplete(Work work) {
    return Phase.Completed.name().equals(work.getStatus().phase())
        && StatusMapper.isCurrent(work)
        && Condition.Type.Ready.holdsIn(work.getStatus().conditions());
  }

  private static boolean hasEnded(Work work) {
    return StatusMapper.isCurrent(work) && StatusMapper.isFinal(work.getStatus());
  }

  /**
   * Throws a {@link Problem} while unfinished work that was created earlier may use one of the same
   * tables.
   */
  public void requireTurn(Work work) {
    // Earlier work that depends on this work, directly or not, is skipped, or the two would
    // deadlock.
    earlier(work).stream()
        .filter(other -> dependencies(other).stream().noneMatch(needed -> leadsTo(needed, work)))
        .reduce((_first, last) -> last)
        .ifPresent(
            other -> {
              throw Problem.waiting(
                  Reason.TableBusy,
                  "Waiting for %s, which was created earlier and works on the same table."
                      .formatted(name(other)));
            });
  }

  private boolean leadsTo(String name, Work goal) {
    Work start = all.get(name);
    return name.equals(name(goal))
        || (start != null
            && !path(
                    start,
                    name(goal),
                    other ->
                        hasEnded(other)
                            ? List.of()
                            : Stream.concat(
                                    dependencies(other).stream(),
                                    earlier(other).stream().map(ChangeSetSummary::name))
                                .toList(),
                    new HashSet<>())
                .isEmpty());
  }

  private List<Work> earlier(Work work) {
    Comparator<Work> order =
        Comparator.comparing((Work other) -> other.getMetadata().getCreationTimestamp())
            .thenComparingLong(StatusMapper::ticket);
    return all.values().stream()
        .filter(
            other ->
                !name(other).equals(name(work))
                    && order.compare(other, work) < 0
                    && !hasEnded(other)
                    && TableOverlap.overlap(work.getSpec(), other.getSpec()))
        .sorted(order)
        .toList();
  }

  /**
   * Returns the names on a path from {@code from} to {@code goal}, or an empty list if there is no
   * path.
   */
  private List<String> path(
      Work from, String goal, Function<Work, List<String>> edges, Set<String> seen) {
    for (String next : edges.apply(from)) {
      if (next.equals(goal)) {
        return List.of(goal);
      }
      Work other = all.get(next);
      List<String> rest =
          other != null && seen.add(next) ? path(other, goal, edges, seen) : List.of();
      if (!rest.isEmpty()) {
        return Stream.concat(Stream.of(next), rest.stream()).toList();
      }
    }
    return List.of();
  }
}
