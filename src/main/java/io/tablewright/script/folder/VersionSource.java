package io.tablewright.script.folder;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.common.Digests;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.TextDecoder;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A folder's files as they were found, with the settings for reading them.
 *
 * @param base64ByPath each file's bytes, by its relative path with {@code /} between folders
 * @param placeholders the values of Flyway's placeholders and of goose's variables
 */
public record VersionSource(
    @JsonProperty("base64ByPath") SortedMap<String, String> base64ByPath,
    @JsonProperty("format") VersionFormat format,
    @JsonProperty("placeholders") Map<String, String> placeholders) {
  public static final int MAX_FILES = 20_000;

  /** The limit on all files together, both as they are and with their placeholders replaced. */
  public static final int MAX_BYTES = 64 << 20;

  public VersionSource {
    base64ByPath = Collections.unmodifiableSortedMap(new TreeMap<>(base64ByPath));
    placeholders = Map.copyOf(placeholders);
  }

  /** Leaves out hidden files and editors' backups. Throws a {@link Problem} above the limits. */
  public static VersionSource of(
      Map<String, byte[]> files, VersionFormat format, Map<String, String> placeholders) {
    SortedMap<String, String> encoded = new TreeMap<>();
    long bytes = 0;
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      if (!FileNames.isHiddenOrBackup(file.getKey())) {
        bytes += file.getValue().length;
        requireWithinLimits(encoded.size() + 1, bytes);
        encoded.put(file.getKey(), Base64.getEncoder().encodeToString(file.getValue()));
      }
    }
    return new VersionSource(encoded, format, placeholders);
  }

  static void requireWithinLimits(int files, long bytes) {
    if (files > MAX_FILES || bytes > MAX_BYTES) {
      throw Problem.needsAction(
              Reason.LimitExceeded,
              "The folder of versions has more than %s."
                  .formatted(files > MAX_FILES ? MAX_FILES + " files" : (MAX_BYTES >> 20) + " MiB"))
          .withRemedy("Replace the oldest versions with one file that creates their result.");
    }
  }

  /** Changes with any file or setting, but not with a file's line ends. */
  public String digest() {
    List<String> parts =
        new ArrayList<>(List.of(format.name(), Integer.toString(placeholders.size())));
    new TreeMap<>(placeholders).forEach((name, value) -> parts.addAll(List.of(name, value)));
    for (String path : base64ByPath.keySet()) {
      byte[] bytes = bytes(path);
      String text = new String(bytes, TextDecoder.isUtf16(bytes) ? UTF_16 : ISO_8859_1);
      parts.addAll(List.of(path, ScriptText.digest(text)));
    }
    return Digests.of(parts);
  }

  byte[] bytes(String path) {
    return Base64.getDecoder().decode(Objects.requireNonNull(base64ByPath.get(path)));
  }

  /** Leaves out the contents and the placeholders' values, which may hold passwords. */
  @Override
  public String toString() {
    return "%d files, format %s".formatted(base64ByPath.size(), format);
  }
}
