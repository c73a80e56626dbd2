package io.tablewright.faults;

import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.TestRunner;
import io.tablewright.testing.Writer;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.Phase;
import java.util.List;

/**
 * A piece of work with its databases and its application. Another cutover needs only one of these.
 */
interface FaultScenario extends AutoCloseable {
  /** The same work each time, as the process behind this network would see it. */
  Job job(FaultProxy network);

  /** What the work is told, besides whether to hold. */
  default Controls controls() {
    return TestRunner.GO;
  }

  Writer writer();

  default Phase end() {
    return controls().lifecycle().revert() ? Phase.Reverted : Phase.Completed;
  }

  /** Whether the cutover has begun with this statement, unless it had before. */
  default boolean beginsCutover(String statement) {
    return FaultPoint.Effect.LOCK.isIn(statement);
  }

  /** Every database that the work touches. */
  List<TestDatabase> databases();

  /** Uses the database as its application would. Writes may be refused, but not mishandled. */
  default void useApplication() {
    writer().write(6);
  }

  /** Asserts that the work is wholly done, and that nothing acknowledged was lost. */
  void assertDone();

  @Override
  default void close() {
    writer().close();
    databases().forEach(TestDatabase::close);
  }
}
