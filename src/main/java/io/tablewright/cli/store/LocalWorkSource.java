package io.tablewright.cli.store;

import io.fabric8.kubernetes.api.model.HasMetadata;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads and edits the work in this machine's state folders.
 *
 * @param namespace null for all namespaces
 */
public record LocalWorkSource(@Nullable String namespace) implements WorkSource {
  /**
   * Work that has run on several databases is listed once for each active run, or else once for its
   * latest run.
   */
  @Override
  public List<HasMetadata> list(boolean allNamespaces) {
    Set<String> seen = new HashSet<>();
    List<HasMetadata> found = new ArrayList<>();
    for (StateFile file :
        StateFile.all().stream()
            .sorted(
                Comparator.comparing(StateFile::isInUse)
                    .thenComparing(StateFile::lastWritten)
                    .reversed())
            .toList()) {
      file.readEdited()
          .filter(
              work ->
                  allNamespaces
                      || namespace == null
                      || namespace.equals(work.getMetadata().getNamespace()))
          .filter(
              work ->
                  seen.add(work.getMetadata().getNamespace() + "/" + WorkSource.name(work))
                      || file.isInUse())
          .ifPresent(found::add);
    }
    return found;
  }

  @Override
  public void edit(HasMetadata resource, Map<String, Object> spec) {
    StateFile.of(resource).addEdit(spec);
  }

  @Override
  public List<String> warningsFor(HasMetadata resource, Map<String, Object> spec) {
    return StateFile.of(resource).isInUse()
        ? List.of()
        : List.of(
            "Nothing is running this work. The edit takes effect when its tablewright run is"
                + " repeated.");
  }

  @Override
  public String where() {
    return "on this machine";
  }
}
