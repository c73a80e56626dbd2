package io.tablewright.cli.manifest;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.api.Names;
import io.tablewright.common.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * One YAML document as a JSON tree, with the line number of each field.
 *
 * @param source the parsed YAML, or null for a document that was built from options or an SQL file
 */
public record YamlDocument(String file, ObjectNode tree, @Nullable Node source) {
  private static final int MAX_CHARACTERS = 16 << 20;
  private static final ObjectMapper KEEPING_NULLS = new ObjectMapper();

  /** Converts YAML nodes to Java values. Like kubectl, it reads a date as text. */
  private static final class ValueConstructor extends SafeConstructor {
    ValueConstructor(LoaderOptions options) {
      super(options);
      setAllowDuplicateKeys(false);
      yamlConstructors.put(Tag.TIMESTAMP, new ConstructYamlStr());
    }

    @Nullable Object of(Node node) {
      return constructDocument(node);
    }
  }

  /**
   * Returns the file's documents that are mappings, and passes parse errors to {@code errors}.
   * Other tools' YAML is not an error, because folders hold Kustomize patches and Helm values
   * beside the manifests.
   */
  public static List<YamlDocument> parse(InputFile input, Consumer<LintMessage> errors) {
    LoaderOptions options = new LoaderOptions();
    options.setCodePointLimit(MAX_CHARACTERS);
    List<YamlDocument> documents = new ArrayList<>();
    try {
      for (Node node : new Yaml(options).composeAll(new java.io.StringReader(input.text()))) {
        if (node instanceof MappingNode) {
          new YamlDocument(
                  input.name(),
                  treeOf(requireNonNull(new ValueConstructor(options).of(node))),
                  node)
              .addTo(documents);
        } else if (node instanceof ScalarNode text && !text.getTag().equals(Tag.NULL)) {
          errors.accept(
              invalid(
                  input,
                  node,
                  "This is plain text, and no manifest. If it is SQL, put it into a file whose name"
                      + " ends in .sql."));
          return documents;
        } else if (node instanceof SequenceNode
            && Manifests.JSON
                .<JsonNode>valueToTree(new ValueConstructor(options).of(node))
                .valueStream()
                .anyMatch(item -> item.path("apiVersion").asText().startsWith(Names.GROUP))) {
          errors.accept(
              invalid(
                  input,
                  node,
                  "These manifests are in a plain list. Separate them with ---, or make them the"
                      + " items of a List."));
          return documents;
        }
      }
      if (!input.hasKnownExtension()
          && documents.stream().allMatch(each -> each.kind().isEmpty())) {
        errors.accept(invalid(input, null, "This holds neither SQL statements nor a manifest."));
      }
    } catch (MarkedYAMLException e) {
      // The exception's own message quotes the line, which may hold a password.
      errors.accept(
          new LintMessage(
              input.name(),
              e.getProblemMark() == null ? 1 : e.getProblemMark().getLine() + 1,
              true,
              "InvalidYaml",
              "This is not valid YAML: " + e.getProblem() + "."));
    } catch (YAMLException | IllegalArgumentException e) {
      errors.accept(
          new LintMessage(
              input.name(),
              1,
              true,
              "InvalidYaml",
              "This is not valid YAML: "
                  + String.valueOf(e.getMessage()).lines().findFirst().orElse("")
                  + "."));
    } catch (Problem e) {
      errors.accept(
          new LintMessage(
              input.name(),
              LintMessage.of(input.name(), 0, e).line(),
              true,
              "InvalidEncoding",
              e.getMessage()));
    }
    return documents;
  }

  /**
   * Drops the fields that have no value, as kubectl does. Those in a clone's {@code set} stay, so
   * that they are reported: dropping one would clone its column unmasked.
   */
  private static ObjectNode treeOf(Object mapping) {
    ObjectNode tree = KEEPING_NULLS.valueToTree(mapping);
    dropNulls("", tree);
    return tree;
  }

  private static void dropNulls(String field, JsonNode node) {
    if (node instanceof ObjectNode object) {
      if (!field.equals("set")) {
        object.removeIf(JsonNode::isNull);
      }
      object.forEachEntry(YamlDocument::dropNulls);
    } else {
      node.forEach(item -> dropNulls("", item));
    }
  }

  private static LintMessage invalid(InputFile input, @Nullable Node at, String message) {
    return new LintMessage(
        input.name(),
        at == null ? 1 : at.getStartMark().getLine() + 1,
        true,
        "InvalidManifest",
        message);
  }

  private void addTo(List<YamlDocument> documents) {
    if (!kind().equals("List")) {
      documents.add(this);
      return;
    }
    for (int i = 0; i < tree.path("items").size(); i++) {
      if (tree.path("items").get(i) instanceof ObjectNode item) {
        documents.add(
            new YamlDocument(file, item, find(List.of("items", String.valueOf(i)), false)));
      }
    }
  }

  public String kind() {
    return tree.path("kind").asText();
  }

  /** The line of the field or, if the field is absent, of its nearest parent. */
  int line(List<String> path) {
    Node node = find(path, true);
    return node == null ? 1 : node.getStartMark().getLine() + 1;
  }

  /** The number of lines in the file before the first line of the field's text. */
  int linesBefore(List<String> path) {
    Node node = find(path, false);
    return node instanceof ScalarNode text
            && Set.of(DumperOptions.ScalarStyle.LITERAL, DumperOptions.ScalarStyle.FOLDED)
                .contains(text.getScalarStyle())
        ? line(path)
        : line(path) - 1;
  }

  private @Nullable Node find(List<String> path, boolean key) {
    Node value = source;
    Node name = source;
    for (String step : path) {
      NodeTuple field =
          value instanceof MappingNode mapping
              ? mapping.getValue().stream()
                  .filter(
                      each ->
                          each.getKeyNode() instanceof ScalarNode text
                              && text.getValue().equals(step))
                  .findFirst()
                  .orElse(null)
              : null;
      if (field != null) {
        name = field.getKeyNode();
        value = field.getValueNode();
      } else if (value instanceof SequenceNode list && step.matches("\\d+")) {
        value = list.getValue().get(Integer.parseInt(step));
        name = value;
      } else {
        break;
      }
    }
    return key ? name : value;
  }
}
