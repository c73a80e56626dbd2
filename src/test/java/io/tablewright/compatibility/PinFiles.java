package io.tablewright.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLGenerator;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Reads and writes the text files of the pinned releases. */
final class PinFiles {
  static final Path SCENARIOS = Path.of("src/test/resources/compatibility/scenarios.yaml");
  static final Path RELEASES = SCENARIOS.resolveSibling("releases");

  /** Also reads JSON. */
  static final YAMLMapper YAML =
      YAMLMapper.builder()
          .enable(YAMLGenerator.Feature.MINIMIZE_QUOTES)
          .enable(YAMLGenerator.Feature.ALWAYS_QUOTE_NUMBERS_AS_STRINGS)
          .disable(YAMLGenerator.Feature.SPLIT_LINES)
          .build();

  private PinFiles() {}

  static List<Path> releases() {
    List<Path> releases = list(RELEASES);
    assertThat(releases).as("pinned releases in %s", RELEASES).isNotEmpty();
    return releases;
  }

  static List<Path> list(Path folder) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.sorted().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** All files below the folder whose names end with the suffix. */
  static List<Path> find(Path folder, String suffix) {
    try (Stream<Path> entries = Files.walk(folder)) {
      return entries
          .filter(file -> Files.isRegularFile(file) && file.toString().endsWith(suffix))
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static String read(Path file) {
    try {
      return Files.readString(file);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void write(Path file, String text) {
    try {
      Files.createDirectories(file.getParent());
      Files.writeString(file, text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static List<ObjectNode> parseAll(String yaml) {
    try (MappingIterator<ObjectNode> documents =
        YAML.readerFor(ObjectNode.class).readValues(yaml)) {
      return documents.readAll();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static ObjectNode parse(String yaml) {
    return parseAll(yaml).get(0);
  }

  static String toYaml(List<?> documents) {
    try {
      StringBuilder text = new StringBuilder();
      for (Object document : documents) {
        text.append(YAML.writeValueAsString(document));
      }
      return text.toString();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Each scalar and each empty container of the document, by its JSON pointer. */
  static Map<String, JsonNode> leaves(JsonNode document) {
    Map<String, JsonNode> leaves = new TreeMap<>();
    addLeaves("", document, leaves);
    return leaves;
  }

  private static void addLeaves(String path, JsonNode node, Map<String, JsonNode> leaves) {
    if (node.isEmpty()) {
      leaves.put(path, node);
    }
    node.properties()
        .forEach(field -> addLeaves(path + "/" + field.getKey(), field.getValue(), leaves));
    for (int index = 0; node.isArray() && index < node.size(); index++) {
      addLeaves(path + "/" + index, node.get(index), leaves);
    }
  }
}
