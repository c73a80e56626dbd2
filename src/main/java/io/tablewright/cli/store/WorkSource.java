package io.tablewright.cli.store;

import static java.util.stream.Collectors.joining;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.model.annotation.ShortNames;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.manifest.SpellingSuggester;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** Where work is looked at and edited: a cluster, or the folder of {@code tablewright run}. */
public interface WorkSource {
  /** The migrations, moves and ChangeSets. */
  List<HasMetadata> list(boolean allNamespaces);

  /** Merges this into the spec. */
  void edit(HasMetadata resource, Map<String, Object> spec);

  /** What a person should know about that edit. */
  List<String> warningsFor(HasMetadata resource, Map<String, Object> spec);

  /** By {@code name} or {@code kind/name}, in any of the ways that kubectl takes a kind. */
  default HasMetadata find(String reference) {
    return find(reference, list(false));
  }

  /** The same, in a list that has been read already. */
  default HasMetadata find(String reference, List<HasMetadata> all) {
    String[] parts = reference.split("/", 2);
    String name = parts[parts.length - 1];
    List<HasMetadata> found =
        all.stream()
            .filter(
                each ->
                    each.getMetadata().getName().equals(name)
                        && (parts.length == 1 || isKind(each, parts[0])))
            .toList();
    if (found.size() > 1) {
      throw CommandException.mistake(
          "%s could be %s. Name the kind too, or give them different names."
              .formatted(name, found.stream().map(WorkSource::name).collect(joining(" or "))));
    }
    return found.stream()
        .findFirst()
        .orElseThrow(
            () ->
                CommandException.mistake(
                    "There is no %s %s.%s"
                        .formatted(
                            reference,
                            where(),
                            SpellingSuggester.hint(
                                reference,
                                all.stream()
                                    .map(
                                        each ->
                                            parts.length == 1
                                                ? each.getMetadata().getName()
                                                : name(each))
                                    .toList()))));
  }

  /** Such as "in namespace shop". */
  String where();

  static String name(HasMetadata resource) {
    return resource.getKind().toLowerCase(Locale.ROOT) + "/" + resource.getMetadata().getName();
  }

  private static boolean isKind(HasMetadata resource, String typed) {
    return Stream.concat(
            Stream.of(resource.getSingular(), resource.getPlural()),
            Stream.of(resource.getClass().getAnnotation(ShortNames.class).value()))
        .anyMatch(typed.replaceFirst("\\.tablewright\\.io$", "")::equalsIgnoreCase);
  }
}
