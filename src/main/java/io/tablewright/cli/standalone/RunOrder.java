package io.tablewright.cli.standalone;

import io.tablewright.api.ChangeSet;
import io.tablewright.api.Work;
import io.tablewright.binding.status.Tally;
import io.tablewright.cli.error.Refusal;
import io.tablewright.cli.options.Bundle;
import io.tablewright.cli.store.Board;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The order in which {@code run} takes the work. */
public final class RunOrder {
  private RunOrder() {}

  /** That of the files, but with each after what it depends on. */
  public static List<Work> of(Bundle loaded) {
    List<Work> left = new ArrayList<>(loaded.works());
    List<Work> ordered = new ArrayList<>();
    while (!left.isEmpty()) {
      Work next =
          left.stream()
              .filter(work -> dependencies(work, loaded).allMatch(ordered::contains))
              .findFirst()
              .orElseThrow(
                  () ->
                      Refusal.mistake(
                          "dependsOn goes in a circle among "
                              + left.stream().map(Board::name).collect(joining(", "))
                              + "."));
      left.remove(next);
      ordered.add(next);
    }
    return ordered;
  }

  private static Stream<Work> dependencies(Work work, Bundle loaded) {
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
                      .map(set -> Tally.of(set.getSpec(), near.stream()).members())
                      .orElseGet(
                          () ->
                              near.stream()
                                  .filter(other -> Tally.name(other).equals(name))
                                  .toList());
              if (found.isEmpty()) {
                throw Refusal.mistake(
                    "%s depends on %s, which is not in the files. Add it; if it has run, it will not run again."
                        .formatted(Board.name(work), name));
              }
              return found.stream();
            });
  }
}
