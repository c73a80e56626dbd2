package io.tablewright.cli.manifest;

import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.JsonNode;
import dev.cel.bundle.Cel;
import dev.cel.bundle.CelFactory;
import dev.cel.common.CelException;
import dev.cel.common.types.SimpleType;
import dev.cel.parser.CelStandardMacro;
import dev.cel.runtime.CelEvaluationException;
import dev.cel.runtime.CelRuntime;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Evaluates the CEL validation rules of the CRDs, so that the command line needs no copy of them in
 * Java.
 */
final class CelRules {
  private static final Cel CEL =
      CelFactory.standardCelBuilder()
          .setStandardMacros(CelStandardMacro.STANDARD_MACROS)
          .addVar("self", SimpleType.DYN)
          .build();
  private static final Map<String, CelRuntime.Program> PROGRAMS = new ConcurrentHashMap<>();

  private CelRules() {}

  /** As on the API server, a rule that cannot be evaluated does not hold. */
  static boolean holds(String rule, JsonNode self) {
    try {
      return Boolean.TRUE.equals(
          PROGRAMS.computeIfAbsent(rule, CelRules::compile).eval(Map.of("self", toCelValue(self))));
    } catch (CelEvaluationException _notEvaluable) {
      return false;
    }
  }

  private static CelRuntime.Program compile(String rule) {
    try {
      return CEL.createProgram(CEL.compile(rule).getAst());
    } catch (CelException e) {
      throw new IllegalStateException(e);
    }
  }

  private static Object toCelValue(JsonNode node) {
    if (node.isObject()) {
      return node.propertyStream()
          .collect(toMap(Map.Entry::getKey, field -> toCelValue(field.getValue())));
    }
    if (node.isArray()) {
      return node.valueStream().map(CelRules::toCelValue).toList();
    }
    if (node.isBoolean()) {
      return node.asBoolean();
    }
    return node.isIntegralNumber() ? node.asLong() : node.asText();
  }
}
