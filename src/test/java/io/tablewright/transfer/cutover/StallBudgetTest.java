package io.tablewright.transfer.cutover;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StallBudgetTest {
  private static StallBudget budget(long maxStall, long commitTime, long roundTrip) {
    return new StallBudget(
        Duration.ofMillis(maxStall), Duration.ofMillis(commitTime), Duration.ofMillis(roundTrip));
  }

  @ParameterizedTest
  @CsvSource({
    "2000,20,0,1,900,true",
    "2000,1650,0,1,250,true",
    "2000,1651,0,1,249,false",
    "2000,20,50,1,850,true",
    "2000,20,51,1,849,false",
    "20000,20,0,5,14900,true"
  })
  void reservesTheLongerOfTheCommitAndTheIdleTimeout(
      long maxStall,
      long commitTime,
      long roundTrip,
      long idleSeconds,
      long drainTime,
      boolean enough) {
    StallBudget budget = budget(maxStall, commitTime, roundTrip);
    assertThat(budget.idleSeconds()).isEqualTo(idleSeconds);
    assertThat(budget.drainTime()).hasMillis(drainTime);
    assertThat(budget.isEnough()).isEqualTo(enough);
  }

  @Test
  void namesTheSmallestSufficientMaxStall() {
    Problem problem = budget(2_000, 4_700, 0).tooShort();
    assertThat(problem.reason()).isEqualTo(Reason.MaxStallTooShort);
    assertThat(problem.getMessage())
        .endsWith("No table has been locked. Raise cutover.maxStall to 6s.");
  }
}
