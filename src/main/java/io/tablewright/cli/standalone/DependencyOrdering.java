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

/** The order in which {@code run} takes the work. */
public final class DependencyOrdering {
  private DependencyOrdering() {}

  /** That of the files, but with each after what it depends on. */
  public static List<Work> of(WorkBundle loaded) {
    List<Work> left = new ArrayList<>(loaded.works());
    List<Work> ordered = new ArrayList<>();
    while (!left.isEmpty()) {
      Work next =
          left.stream()
              .filter(work -> dependencies(work, loaded).allMatch(ordered::contains))
              .findFirst()
              .orElseThrow(
                  () ->
                      CommandException.mistake(
                          "dependsOn goes in a circle among "
                              + left.stream().map(WorkSource::name).collect(joining(", "))
                              + "."));
      left.remove(next);
      ordered.add(next);
    }
    return ordered;
  }

  private static Stream<Work> dependencies(Work work, WorkBundle loaded) {
    String namespace = work.getMetadata().getNamespace();
    List<Work> near =
        loaded.works().stream()
            .filter(other -> other.getMetadata().getNamespace().equals(namespace))
            .toList();
    return work.dependencies().stream()
        .flatMap(
            name -> {
              List<Work> found =
                  loaded
                      .manifests()
                      .find(ChangeSet.class, namespace, name.replaceFirst("^ChangeSet/", ""))
                      .map(set -> ChangeSetSummary.of(set.getSpec(), near.stream()).members())
                      .orElseGet(
                          () ->
                              near.stream()
                                  .filter(other -> ChangeSetSummary.name(other).equals(name))
                                  .toList());
              if (found.isEmpty()) {
                throw CommandException.mistake(
                    "%s depends on %s, which is not in the files. Add it; if it has run, it will not run again."
                        .formatted(WorkSource.name(work), name));
              }
              return found.stream();
            });
  }
}
