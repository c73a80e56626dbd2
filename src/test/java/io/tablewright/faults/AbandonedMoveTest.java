package io.tablewright.faults;

import io.tablewright.common.Reason;
import io.tablewright.testing.Run;
import io.tablewright.transfer.progress.Phase;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/**
 * A move is left behind without cleaning up, and comes back after its source has moved elsewhere.
 */
class AbandonedMoveTest {
  @Test
  void doesNotTakeAnotherMovesDecisionForItsOwn() {
    try (Network network = new Network();
        Reshard scenario = Reshard.oneToOne(Servers.main(), Servers.other(), 50)) {
      try (Run abandoned = Run.start(scenario.job(network), Run.HOLD)) {
        abandoned.await(Phase.AwaitingCutover);
      }
      // Hosts are no part of a move's identity, so one to another host shares the source's row.
      scenario
          .source()
          .execute(
              "UPDATE _tw_work SET stage = 'COMPLETED', note = JSON_OBJECT('witnessed', 1,"
                  + " 'announced', '')");

      try (Run revived = Run.start(scenario.job(network), Run.GO)) {
        assertThat(revived.await(Phase.Failed).problem().reason()).isEqualTo(Reason.NameReused);
      }
      assertThat(scenario.isPublished()).isFalse();
      scenario.writer().assertMatches(scenario.source());
    }
  }
}
