package io.tablewright.transfer.job;

import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.schema.model.Table;

/** One statement that runs on a live table in many transactions, each for a range of its key. */
public interface Batches {
  OwnedDatabase database();

  /** What is running, as a sentence for the status. */
  String description();

  /** The estimated size of the table that is cut. */
  Table.Size size();

  /** How many of that table's rows the committed batches have covered. */
  long rowsDone();

  boolean isDone();

  /**
   * Runs the next batch. Returns false if it was rolled back for being too large, which for a
   * single row is a {@code Problem} instead.
   */
  boolean runNext(int rows);
}
