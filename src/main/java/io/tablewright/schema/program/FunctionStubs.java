package io.tablewright.schema.program;

import java.util.Map;
import java.util.Optional;

/**
 * The functions that a trial view calls in place of those that do not exist yet.
 *
 * @param byFunction the name of each function's stub
 */
public record FunctionStubs(Map<String, String> byFunction) {
  public static final FunctionStubs NONE = new FunctionStubs(Map.of());

  public Optional<String> of(String function) {
    return byFunction.entrySet().stream()
        .filter(stub -> stub.getKey().equalsIgnoreCase(function))
        .map(Map.Entry::getValue)
        .findFirst();
  }

  /** Puts the real names back into text that MySQL has printed, where names are in backticks. */
  public String withRealNames(String printed) {
    String result = printed;
    for (Map.Entry<String, String> stub : byFunction.entrySet()) {
      result = result.replace(stub.getValue(), stub.getKey().replace("`", "``"));
    }
    return result;
  }
}
