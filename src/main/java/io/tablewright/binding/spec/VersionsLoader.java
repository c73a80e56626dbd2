package io.tablewright.binding.spec;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.tablewright.api.VersionsSpec;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.script.folder.VersionSource;
import io.tablewright.script.history.ScriptSource;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Loads the files of {@code versionsFrom} from their ConfigMaps. */
public final class VersionsLoader {
  private VersionsLoader() {}

  /** Throws a {@link Problem} if a ConfigMap is missing, or two have the same key. */
  public static ScriptSource.Versions of(VersionsSpec spec, ResourceLookup lookup) {
    return of(spec, name -> DeclarationLoader.configMap(lookup, name));
  }

  public static ScriptSource.Versions of(
      VersionsSpec spec, Function<String, ConfigMap> configMaps) {
    Map<String, byte[]> files = new HashMap<>();
    for (String name : new LinkedHashSet<>(spec.configMapNames())) {
      ConfigMap source = configMaps.apply(name);
      Map<String, byte[]> own = new HashMap<>();
      source.getData().forEach((key, text) -> own.put(key, text.getBytes(StandardCharsets.UTF_8)));
      source
          .getBinaryData()
          .forEach((key, encoded) -> own.put(key, Base64.getDecoder().decode(encoded)));
      own.forEach(
          (key, bytes) -> {
            if (files.put(key, bytes) != null) {
              throw Problem.needsAction(
                      Reason.InvalidVersions,
                      "ConfigMap %s has the file %s, and so has an earlier one in configMapNames."
                          .formatted(name, key))
                  .withRemedy("Keep it in one.");
            }
          });
    }
    return new ScriptSource.Versions(
        VersionSource.of(files, spec.format(), requireNonNullElse(spec.placeholders(), Map.of())),
        requireNonNullElse(spec.historyTable(), ""),
        requireNonNullElse(spec.baseline(), ""),
        requireNonNullElse(spec.allowUnsafe(), List.of()),
        requireNonNullElse(spec.approvals(), Map.of()));
  }
}
