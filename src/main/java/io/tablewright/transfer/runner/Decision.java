package io.tablewright.transfer.runner;

/**
 * What a {@link Runner} does next, and the state to which that leads. {@link Transitions} makes the
 * decisions that depend on facts, and {@code Runner.apply} carries out every decision.
 */
enum Decision {
  /** Every database is connected. */
  RECOVER(RunnerState.RECOVERING),
  /** The job goes on from its checkpoint. */
  RUN(RunnerState.RUNNING),
  /** The user has set {@code suspend}. */
  SUSPEND(RunnerState.SUSPENDED),
  /** Starts a new attempt at once: a wait is over, or the pipeline was stopped. */
  RESTART(RunnerState.CONNECTING),
  /** Reports an error, and starts a new attempt after a pause. */
  RETRY(RunnerState.BACKING_OFF),
  /** Remembers a fatal error. The next attempt recovers, and only then acts on it. */
  RECORD_FAILURE(RunnerState.CONNECTING),
  /** A job that has begun no longer fits its Keyspace, which the user must restore. */
  AWAIT_KEYSPACE(RunnerState.BACKING_OFF),
  /** An irrevocable job has failed. Trying again may be costly, so the user must ask for it. */
  AWAIT_NEW_ATTEMPT(RunnerState.BACKING_OFF),
  /** The job is complete, and its revert runs next. */
  START_REVERT(RunnerState.CONNECTING),
  /**
   * A superseded job or a step of a script needs nothing more, so the job that is due runs next.
   */
  NEXT_JOB(RunnerState.CONNECTING),
  /** Removes what a superseded job created. The job that is due runs next. */
  DISCARD_SUPERSEDED(RunnerState.CONNECTING),
  /** Reports the job as completed or reverted. */
  COMPLETE(RunnerState.ENDED),
  /** Removes what the job created, and reports it as cancelled. */
  CANCEL(RunnerState.ENDED),
  /** Cancels the failed rest of an irrevocable job. What is in effect stays. */
  LEAVE_UNFINISHED(RunnerState.ENDED),
  /** Removes what the job created, and reports its recorded failure. */
  FAIL(RunnerState.ENDED),
  /** Reports as cancelled a job that is invalid, and has created nothing. */
  CANCEL_UNSTARTED(RunnerState.ENDED),
  /** Reports as failed a job that is invalid, and has created nothing. */
  FAIL_UNSTARTED(RunnerState.ENDED),
  /** Removes what planning created. A new runner starts once the user has agreed to the plan. */
  AWAIT_APPROVAL(RunnerState.ENDED),
  /** The runner was closed. The job stays as it is, for another runner to resume. */
  STOP(RunnerState.ENDED);

  private final RunnerState next;

  Decision(RunnerState next) {
    this.next = next;
  }

  RunnerState next() {
    return next;
  }
}
