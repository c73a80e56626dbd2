package io.tablewright.binding.spec;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.tablewright.api.ShardMove;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.util.List;
import java.util.Map;

/**
 * Refuses a mask that is written as an unquoted NULL, which YAML reads as no value. Passing over it
 * would clone the column unmasked.
 */
final class NullMaskCheck {
  /** kubectl apply removes null values from a new resource, but leaves them in this annotation. */
  private static final String LAST_APPLIED = "kubectl.kubernetes.io/last-applied-configuration";

  private static final ObjectMapper JSON = new ObjectMapper();

  private NullMaskCheck() {}

  static void require(ShardMove move) {
    JsonNode rows = JSON.valueToTree(requireNonNullElse(move.getSpec().rows(), Map.of()));
    for (JsonNode written : List.of(rows, lastAppliedRows(move))) {
      written.forEachEntry(
          (table, rule) ->
              rule.path("set")
                  .forEachEntry(
                      (column, mask) -> {
                        if (mask.isNull() && !rows.path(table).path("set").hasNonNull(column)) {
                          throw Problem.needsAction(
                                  Reason.InvalidSql,
                                  "rows.%s.set.%s has no value.".formatted(table, column))
                              .withRemedy("For SQL's NULL, write \"NULL\" in quotes.");
                        }
                      }));
    }
  }

  private static JsonNode lastAppliedRows(ShardMove move) {
    Map<String, String> annotations =
        requireNonNullElse(move.getMetadata().getAnnotations(), Map.of());
    try {
      return JSON.readTree(annotations.getOrDefault(LAST_APPLIED, "{}")).at("/spec/rows");
    } catch (JsonProcessingException _notWrittenByKubectl) {
      return JSON.missingNode();
    }
  }
}
