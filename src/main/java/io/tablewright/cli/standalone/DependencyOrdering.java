package io.tablewright.cli.standalone;

import static java.util.stream.Collectors.joining;

import io.tablewright.api.ChangeSet;
import io.tablewright.api.Work;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.options.WorkBundle;
import io.tablewright.cli.store.WorkSource;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Sorts the work of {@code tablewright run} by {@code dependsOn}. */
public final class DependencyOrdering {
  private DependencyOrdering() {}

  /**
   * The work in the order of the files, except that each comes after its dependencies. Throws for a
   * cycle or a missing dependency.
   */
  public static List<Work> of(WorkBundle bundle) {
    List<Work> remaining = new ArrayList<>(bundle.works());
    List<Work> ordered = new ArrayList<>();
    while (!remaining.isEmpty()) {
      Work next =
          remaining.stream()
              .filter(work -> dependencies(work, bundle).allMatch(ordered::contains))
              .findFirst()
              .orElseThrow(
                  () ->
                      CommandException.usageError(
                          "dependsOn forms a cycle among "
                              + remaining.stream().map(WorkSource::name).collect(joining(", "))
                              + "."));
      remaining.remove(next);
      ordered.add(next);
    }
    return ordered;
  }

  private static Stream<Work> dependencies(Work work, WorkBundle bundle) {
    String namespace = work.getMetadata().getNamespace();
    List<Work> sameNamespace =
        bundle.works().stream()
            .filter(other -> other.getMetadata().getNamespace().equals(namespace))
            .toList();
    return work.dependencies().stream()
        .flatMap(
            name -> {
              List<Work> found =
                  bundle
                      .manifests()
                      .find(ChangeSet.class, namespace, name.replaceFirst("^ChangeSet/", ""))
                      .map(
                          set ->
                              ChangeSetSummary.of(set.getSpec(), sameNamespace.stream()).members())
                      .orElseGet(
                          () ->
                              sameNamespace.stream()
                                  .filter(other -> ChangeSetSummary.name(other).equals(name))
                                  .toList());
              if (found.isEmpty()) {
                throw CommandException.usageError(
                    "%s depends on %s, which is not in the files. Add it; if it has run, it will not run again."
                        .formatted(WorkSource.name(work), name));
              }
              return found.stream();
            });
  }
}
