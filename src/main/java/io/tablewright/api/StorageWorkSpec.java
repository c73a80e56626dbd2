package io.tablewright.api;

import io.tablewright.transfer.job.Cutover;

/**
 * The spec of a backup or a restore. Neither has a cutover or retains a table, so those controls
 * are not fields.
 */
public interface StorageWorkSpec extends WorkSpec {
  @Override
  default String retain() {
    return "0s";
  }

  @Override
  default Cutover cutover() {
    return new Cutover(false, "2s", null, null);
  }
}
