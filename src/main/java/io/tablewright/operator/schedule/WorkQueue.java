package io.tablewright.operator.schedule;

import static io.tablewright.binding.status.ChangeSetSummary.name;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.Backup;
import io.tablewright.api.BackupStatus;
import io.tablewright.api.ChangeSet;
import io.tablewright.api.ChangeSetSpec;
import io.tablewright.api.Condition;
import io.tablewright.api.Restore;
import io.tablewright.api.SchemaMigration;
import io.tablewright.api.SchemaMigrationSpec;
import io.tablewright.api.Work;
import io.tablewright.binding.spec.JobFactory;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.transfer.progress.Phase;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which work of one namespace must wait: for the entries of its {@code dependsOn}, and for
 * earlier work on the same tables.
 */
public final class WorkQueue {
  private static final Comparator<Work> CREATION_ORDER =
      Comparator.comparing((Work work) -> work.getMetadata().getCreationTimestamp())
          .thenComparingLong(StatusMapper::ticket);

  /** Between MySQL, which dates a restore point, and the API server. */
  private static final Duration MAX_CLOCK_SKEW = Duration.ofMinutes(1);

  private final ResourceSource source;
  private final Map<String, Optional<Work>> works = new HashMap<>();
  private final Map<String, Optional<ChangeSetSummary>> sets = new HashMap<>();
  private @Nullable List<Work> unfinished;

  /** Reads only what a question needs, and each thing once. So create one for each decision. */
  public WorkQueue(ResourceSource source) {
    this.source = source;
  }

  /** Judges a ChangeSet by its members, since its own status may not include a new member yet. */
  public ChangeSetSummary summary(ChangeSet set) {
    ChangeSetSpec.Selector selector = set.getSpec().selector();
    return ChangeSetSummary.of(
        set.getSpec(),
        list(requireNonNullElse(selector.matchLabels(), Map.of()))
            .filter(work -> selector.matches(work.getMetadata().getLabels()))
            .map(this::withSchemaChecked));
  }

  private Stream<Work> list(Map<String, String> labels) {
    return list(Work.KINDS, labels);
  }

  private Stream<Work> list(List<Class<? extends Work>> kinds, Map<String, String> labels) {
    return kinds.stream().flatMap(kind -> source.list(kind, labels));
  }

  /** Finds work by {@code Kind/name}. */
  private Optional<Work> findWork(String name) {
    String[] parts = name.split("/", 2);
    return works.computeIfAbsent(
        name,
        _name ->
            isChangeSet(name)
                ? Optional.empty()
                : Optional.<Work>ofNullable(source.find(Work.named(parts[0]), parts[1]))
                    .map(this::withSchemaChecked));
  }

  private Optional<ChangeSetSummary> findChangeSet(String name) {
    return !isChangeSet(name)
        ? Optional.empty()
        : sets.computeIfAbsent(
            name,
            _name ->
                Optional.ofNullable(source.find(ChangeSet.class, name.split("/", 2)[1]))
                    .map(this::summary));
  }

  private static boolean isChangeSet(String name) {
    return name.startsWith("ChangeSet/");
  }

  /** Whether an edit of a ConfigMap, which no watch reports, can make this work run again. */
  public static boolean readsSchemaFromConfigMap(Work work) {
    return work.getSpec() instanceof SchemaMigrationSpec spec
        && (spec.schemaFrom() != null || spec.versionsFrom() != null);
  }

  /** Costs a request for work whose schema is in a ConfigMap, so callers filter first. */
  private Work withSchemaChecked(Work work) {
    if (!(work instanceof SchemaMigration cached) || !readsSchemaFromConfigMap(work)) {
      return work;
    }
    SchemaMigration copy = new SchemaMigration();
    copy.setMetadata(cached.getMetadata());
    copy.setSpec(cached.getSpec());
    copy.setStatus(cached.getStatus());
    return JobFactory.markStaleIfSchemaEdited(copy, source);
  }

  /** Returns the work's dependencies, with each ChangeSet replaced by its members. */
  private List<String> dependencies(Work work) {
    return work.dependencies().stream()
        .flatMap(
            name ->
                findChangeSet(name)
                    .map(set -> set.members().stream().map(ChangeSetSummary::name))
                    .orElseGet(() -> Stream.of(name)))
        .toList();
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
    Stream.concat(
            work.dependencies().stream().map(this::dependencyProblem),
            dependencies(work).stream().map(name -> oldBackupProblem(work, name)))
        .flatMap(Optional::stream)
        .max(Comparator.comparing(Problem::severity))
        .ifPresent(
            problem -> {
              throw problem;
            });
  }

  private static Optional<Problem> dependencyProblem(String name, ChangeSetSummary summary) {
    return switch (summary.state()) {
      case Succeeded -> Optional.empty();
      case Failed ->
          Optional.of(
              Problem.needsAction(
                      Reason.DependencyFailed,
                      "It depends on %s. %s".formatted(name, summary.message()))
                  .withRemedy("Mend that, or remove it from dependsOn."));
      case InProgress, ActionRequired ->
          Optional.of(
              Problem.waiting(
                  Reason.DependencyPending,
                  "Waiting for %s to succeed. %s".formatted(name, summary.message())));
    };
  }

  private Optional<Problem> dependencyProblem(String name) {
    Optional<ChangeSetSummary> set = findChangeSet(name);
    if (set.isPresent()) {
      return dependencyProblem(name, set.get());
    }
    Work other = findWork(name).orElse(null);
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

  /**
   * A Backup that is applied again finds its earlier files, which do not protect today's rows. A
   * restore may want just those.
   */
  private Optional<Problem> oldBackupProblem(Work work, String name) {
    if (work instanceof Restore || !(findWork(name).orElse(null) instanceof Backup backup)) {
      return Optional.empty();
    }
    Instant created = Instant.parse(backup.getMetadata().getCreationTimestamp());
    return Optional.ofNullable(backup.getStatus().backup())
        .map(BackupStatus::newest)
        .filter(newest -> Instant.parse(newest).isBefore(created.minus(MAX_CLOCK_SKEW)))
        .map(
            newest ->
                Problem.waiting(
                        Reason.DependencyPending,
                        "Waiting for %s, whose last restore point, %s, is older than that resource."
                            .formatted(name, newest))
                    .withRemedy("Unless it follows its source, give it a new name."));
  }

  /** A restore point stays, whatever becomes of the Backup that wrote it. */
  private static boolean isComplete(Work work) {
    if (work instanceof Backup backup) {
      return backup.hasRestorePoint();
    }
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
    earlier(work)
        .filter(other -> dependencies(other).stream().noneMatch(needed -> leadsTo(needed, work)))
        .findFirst()
        .ifPresent(
            other -> {
              throw Problem.waiting(
                  Reason.TableBusy,
                  "Waiting for %s, which was created earlier and works on the same table."
                      .formatted(name(other)));
            });
  }

  private boolean leadsTo(String name, Work goal) {
    Work start = findWork(name).orElse(null);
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
                                    earlier(other).map(ChangeSetSummary::name))
                                .toList(),
                    new HashSet<>())
                .isEmpty());
  }

  /** Returns the unfinished earlier work that may use the same tables, the latest first. */
  private Stream<Work> earlier(Work work) {
    if (unfinished == null) {
      unfinished =
          list(TableOverlap.KINDS, Map.of())
              .filter(other -> !hasEnded(other) || readsSchemaFromConfigMap(other))
              .sorted(CREATION_ORDER.reversed())
              .toList();
    }
    return unfinished.stream()
        .filter(
            other ->
                CREATION_ORDER.compare(other, work) < 0
                    && !name(other).equals(name(work))
                    && TableOverlap.overlap(work.getSpec(), other.getSpec())
                    && !hasEnded(
                        works
                            .computeIfAbsent(
                                name(other), _name -> Optional.of(withSchemaChecked(other)))
                            .orElse(other)));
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
      Work other = findWork(next).orElse(null);
      List<String> rest =
          other != null && seen.add(next) ? path(other, goal, edges, seen) : List.of();
      if (!rest.isEmpty()) {
        return Stream.concat(Stream.of(next), rest.stream()).toList();
      }
    }
    return List.of();
  }
}
