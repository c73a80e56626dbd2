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

/**
 * Where commands read and edit work: a cluster, or the state folders of {@code tablewright run}.
 */
public interface WorkSource {
  /** The migrations, moves and ChangeSets. */
  List<HasMetadata> list(boolean allNamespaces);

  /** Merges the given fields into the resource's spec. */
  void edit(HasMetadata resource, Map<String, Object> spec);

  /** Warnings that the edit may be undone or may not take effect yet. */
  List<String> warningsFor(HasMetadata resource, Map<String, Object> spec);

  /**
   * Finds a resource by {@code name} or {@code kind/name}. As in kubectl, the kind may be singular,
   * plural or a short name.
   */
  default HasMetadata find(String reference) {
    return find(reference, list(false));
  }

  /** Like {@link #find(String)}, in a list that has been read already. */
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
      throw CommandException.usageError(
          "%s could be %s. Name the kind too, or give them different names."
              .formatted(name, found.stream().map(WorkSource::name).collect(joining(" or "))));
    }
    return found.stream()
        .findFirst()
        .orElseThrow(
            () ->
                CommandException.usageError(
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

  /** Describes this source for messages, such as "in namespace shop". */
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
