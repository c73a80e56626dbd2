package io.tablewright.schema.ddl;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The limits on nesting, statements and tables, each at its boundary. */
class InputLimitsTest {
  @Test
  void acceptsInputAtEachLimitAndRefusesOneMore() {
    Map<Integer, java.util.function.IntConsumer> checksByLimit =
        Map.of(
            256,
                depth ->
                    InputLimits.requireStatements(
                        "CREATE VIEW v AS SELECT '(((' + "
                            + "(".repeat(depth)
                            + "1"
                            + ")".repeat(depth)),
            2_000, count -> InputLimits.requireStatements("DROP TABLE t;; -- ; \n".repeat(count)),
            50_000,
                count ->
                    InputLimits.requireSchema(
                        List.of("SET @a = 1", "SET @a = ';';".repeat(count - 1))),
            5_000, InputLimits::requireTables);
    checksByLimit.forEach(
        (limit, check) -> {
          check.accept(limit);
          assertThatThrownBy(() -> check.accept(limit + 1))
              .isInstanceOfSatisfying(
                  Problem.class,
                  problem -> assertThat(problem.reason()).isEqualTo(Reason.LimitExceeded))
              .hasMessageContaining(limit.toString());
        });
  }
}
