package io.tablewright.cli.options;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tablewright.common.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import picocli.CommandLine.Option;

/** The option that sets any field of a spec. */
public final class FieldOptions {
  @Option(
      names = "--set",
      paramLabel = "FIELD=VALUE",
      description =
          "Any other field of the spec, such as copy.threads=8 or throttle.maxReplicaLag=30s. May"
              + " be repeated.")
  Map<String, String> fields = new LinkedHashMap<>();

  /** Writes the fields that apply into the spec, and then sets each of the flags that is on. */
  public void applyTo(ObjectNode spec, Map<String, Boolean> flags, Predicate<String> applies) {
    Map<String, String> all = new LinkedHashMap<>(fields);
    all.keySet().removeIf(applies.negate());
    flags.forEach(
        (field, on) -> {
          if (on) {
            all.put(field, "true");
          }
        });
    all.forEach(
        (field, value) -> {
          List<String> path = List.of(field.split("\\.", -1));
          ObjectNode parent = spec;
          for (String step : path.subList(0, path.size() - 1)) {
            parent =
                parent.get(step) instanceof ObjectNode object ? object : parent.putObject(step);
          }
          boolean text =
              field.equals("approval.plan")
                  || field.equals("retain")
                  || field.startsWith("versionsFrom.")
                  || !value.matches("true|false|0|[1-9]\\d{0,17}");
          parent.set(
              path.get(path.size() - 1),
              text ? parent.textNode(value) : Json.read(value, JsonNode.class));
        });
  }
}
