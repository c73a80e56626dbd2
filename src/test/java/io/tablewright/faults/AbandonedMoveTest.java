package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.progress.Phase;
import org.junit.jupiter.api.Test;

/**
 * A move is abandoned without cleanup, and resumes after another move has taken its source to a
 * different target.
 */
class AbandonedMoveTest {
  @Test
  void doesNotTakeAnotherMovesDecisionForItsOwn() {
    try (FaultProxy network = new FaultProxy();
        Reshard scenario = Reshard.oneToOne(FaultServers.main(), FaultServers.other(), 50)) {
      try (TestRunner abandoned = TestRunner.start(scenario.job(network), TestRunner.HOLD)) {
        abandoned.await(Phase.AwaitingCutover);
      }
      // A move's work id does not include hosts, so a move to another host would use the same
      // ledger row on the source. Mark that row as such a move would leave it.
      scenario
          .source()
          .execute(
              "UPDATE _tw_work SET stage = 'COMPLETED', note = JSON_OBJECT('witnessed', 1,"
                  + " 'announced', '')");

      try (TestRunner revived = TestRunner.start(scenario.job(network), TestRunner.NO_HOLD)) {
        assertThat(revived.await(Phase.Failed).problem().reason()).isEqualTo(Reason.NameReused);
      }
      assertThat(scenario.isPublished()).isFalse();
      scenario.writer().assertMatches(scenario.source());
    }
  }
}
