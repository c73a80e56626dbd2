package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.util.List;

/**
 * A job with its databases and its writer, for the fault tests to run. To cover another kind of
 * cutover, add an implementation.
 */
interface FaultScenario extends AutoCloseable {
  /** The job, connecting through this proxy. Every call gives the same work id. */
  Job job(FaultProxy network);

  /** The controls to run the job with. A test may add the hold. */
  default Controls controls() {
    return TestRunner.NO_HOLD;
  }

  Writer writer();

  default Phase finalPhase() {
    return controls().lifecycle().revert() ? Phase.Reverted : Phase.Completed;
  }

  /** Whether this kind of statement, when it is first sent, marks the start of the cutover. */
  default boolean beginsCutover(String statement) {
    return FaultPoint.Effect.LOCK.isIn(statement);
  }

  /** False if the application's connections would not come back after a server's restart. */
  default boolean survivesServerRestart() {
    return true;
  }

  /** Every database that the work touches. */
  List<TestDatabase> databases();

  /** Writes as the application would. A write may be refused, but must not be misapplied. */
  default void useApplication() {
    writer().write(6);
  }

  /** Asserts that the application can commit again, so that no fence or guard is left. */
  default void assertAcceptsWrites() {
    assertThat(writer().write(3)).as("commits, refused: %s", writer().errors()).isEqualTo(3);
  }

  /** Asserts that the work is wholly done, and that nothing acknowledged was lost. */
  void assertDone();

  @Override
  default void close() {
    writer().close();
    databases().forEach(TestDatabase::close);
  }
}
