package io.tablewright.transfer.runner;

/** What a {@link Runner} is doing. Each state ends in a {@link Decision}, which names the next. */
enum RunnerState {
  /** Starts an attempt: chooses the job, and connects to its databases. */
  CONNECTING,
  /** Takes over the ledgers, and finishes or undoes a cutover that was interrupted. */
  RECOVERING,
  /** Plans the job, and runs its pipeline. */
  RUNNING,
  /** Holds no connection, and waits for the controls to change. */
  SUSPENDED,
  /** Holds no connection, and waits out the pause after an error. */
  BACKING_OFF,
  /** Has nothing more to do, or was closed. The thread ends. */
  ENDED
}
