package io.tablewright.transfer.progress;

/** The phase of work, as {@code status.phase} shows it. The names are part of the API. */
public enum Phase {
  Pending,
  Copying,
  Streaming,
  Verifying,
  AwaitingCutover,
  CuttingOver,
  Completed,
  Reverting,
  Reverted,
  Cancelled,
  Failed;

  public boolean isFinal() {
    return this == Completed || this == Reverted || this == Cancelled || this == Failed;
  }
}
