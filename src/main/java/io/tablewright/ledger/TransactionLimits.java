package io.tablewright.ledger;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.common.concurrent.Waits;
import io.tablewright.mysql.connection.SqlError;
import java.time.Duration;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * Handles a write that cannot be made smaller, when a server limits the size of transactions.
 *
 * <p>A group answers with error 3100 both for a transaction that is too large and during a
 * switchover. So that error counts as a limit only if it recurs while a small write succeeds.
 */
public final class TransactionLimits {
  private static final int GROUP_REFUSED = 3100;
  private static final int WRITE_SET_TOO_LARGE = 3231;
  private static final int TRIES = 3;
  private static final Duration PAUSE = Duration.ofSeconds(1);

  private TransactionLimits() {}

  /**
   * Runs the transaction, and stalls the work if it exceeds a limit.
   *
   * @param subject names what is written, as the start of a sentence
   */
  public static long writeOrStall(
      List<OwnedDatabase> databases, Supplier<String> subject, LongSupplier transaction) {
    for (int tries = 1; ; tries++) {
      try {
        return transaction.getAsLong();
      } catch (SqlError e) {
        if (!e.mayBeTransactionLimit()) {
          throw e;
        }
        if (e.code() == GROUP_REFUSED) {
          databases.forEach(TransactionLimits::requireCommits);
        }
        if (e.code() != GROUP_REFUSED || tries == TRIES) {
          throw tooLarge(subject.get(), databases, e);
        }
      }
    }
  }

  /**
   * Throws during a switchover. Without a marker to commit, it gives the switchover time to end.
   */
  private static void requireCommits(OwnedDatabase database) {
    Ledger ledger = database.ledger();
    if (ledger.owner().filter(owner -> owner.epoch() == ledger.epoch()).isPresent()) {
      ledger.mark();
    } else {
      Waits.sleep(PAUSE);
    }
  }

  private static Problem tooLarge(String subject, List<OwnedDatabase> databases, SqlError error) {
    boolean inGroup = error.code() == GROUP_REFUSED || error.code() == WRITE_SET_TOO_LARGE;
    return Problem.needsAction(
            Reason.RowTooLarge,
            "%s exceeds the size limit for one transaction on %s (MySQL error %d). Changing a row counts both its old and its new values."
                .formatted(subject, error.server(), error.code()))
        .withRemedy(
            inGroup
                ? databases
                    .get(0)
                    .server()
                    .platform()
                    .howToSet("group_replication_transaction_size_limit", "<a larger value>")
                : error.toProblem().remedy());
  }
}
