package io.tablewright.common;

import static java.util.stream.Collectors.joining;

import java.util.stream.Stream;

/**
 * An error that stops or delays a job and is shown to the user. Its parts are fields, so that code
 * can show one in another context without parsing the message. The message is the cause, then
 * "Nothing was changed." if that holds, then the remedy, then how to retry.
 */
public final class Problem extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** What the runner does with the job. */
  public enum Severity {
    /** The job is retried after a pause, and the user need not act. */
    WAIT,
    /** The job keeps its progress, and continues once the user has acted. */
    NEEDS_ACTION,
    /** The job ends, and what it created is removed. */
    FAIL
  }

  private final Severity severity;
  private final Reason reason;
  private final String cause;
  private final String remedy;
  private final boolean nothingChanged;
  private final boolean needsNewAttempt;
  private int line = 1;

  private Problem(
      Severity severity,
      Reason reason,
      String cause,
      String remedy,
      boolean nothingChanged,
      boolean needsNewAttempt) {
    this.severity = severity;
    this.reason = reason;
    this.cause = cause;
    this.remedy = remedy;
    this.nothingChanged = nothingChanged;
    this.needsNewAttempt = needsNewAttempt;
  }

  /**
   * A problem after which the job is retried. Here and in the other factories, {@code cause} is one
   * or more whole sentences that name the object and what is wrong with it.
   */
  public static Problem waiting(Reason reason, String cause) {
    return new Problem(Severity.WAIT, reason, cause, "", false, false);
  }

  public static Problem needsAction(Reason reason, String cause) {
    return new Problem(Severity.NEEDS_ACTION, reason, cause, "", false, false);
  }

  public static Problem failure(Reason reason, String cause) {
    return new Problem(Severity.FAIL, reason, cause, "", false, false);
  }

  /** Adds what the user can do about the problem, as whole sentences. */
  public Problem withRemedy(String sentences) {
    return copy(severity, cause, sentences, nothingChanged, needsNewAttempt);
  }

  /** Tells the user that the application's tables are as they were. */
  public Problem nothingChanged() {
    return copy(severity, cause, remedy, true, needsNewAttempt);
  }

  /** Tells the user to raise {@code attempt} after following the remedy. */
  public Problem withRetryHint() {
    return copy(severity, cause, remedy, nothingChanged, true);
  }

  /** Gives the line of the user's text that the problem is about, counted from 1. */
  public Problem atLine(int number) {
    Problem copy = copy(severity, cause, remedy, nothingChanged, needsNewAttempt);
    copy.line = number;
    return copy;
  }

  /** The line that {@link #atLine} gave, or the first. */
  public int line() {
    return line;
  }

  public Problem withSeverity(Severity next) {
    return copy(next, cause, remedy, nothingChanged, needsNewAttempt);
  }

  /** Puts sentences before the cause, for a caller that knows what was being done. */
  public Problem withContext(String sentences) {
    return copy(severity, sentences + " " + cause, remedy, nothingChanged, needsNewAttempt);
  }

  /** For a caller that knows that earlier steps are in effect. The sentences follow the cause. */
  public Problem afterOtherChanges(String sentences) {
    return copy(severity, cause + " " + sentences, remedy, false, needsNewAttempt);
  }

  /** Shows a real name where the problem has that of its scratch copy. */
  public Problem withRealName(String scratchName, String realName) {
    return copy(
        severity,
        cause.replace(scratchName, realName),
        remedy.replace(scratchName, realName),
        nothingChanged,
        needsNewAttempt);
  }

  private Problem copy(
      Severity nextSeverity,
      String nextCause,
      String nextRemedy,
      boolean unchanged,
      boolean retry) {
    Problem copy = new Problem(nextSeverity, reason, nextCause, nextRemedy, unchanged, retry);
    copy.line = line;
    if (getCause() != null) {
      copy.initCause(getCause());
    }
    return copy;
  }

  public Severity severity() {
    return severity;
  }

  public Reason reason() {
    return reason;
  }

  /** What is wrong. Unlike {@link #getCause}, it is text for the user. */
  public String cause() {
    return cause;
  }

  /** What the user can do, or an empty text. */
  public String remedy() {
    return remedy;
  }

  @Override
  public String getMessage() {
    return Stream.of(
            cause,
            nothingChanged ? "Nothing was changed." : "",
            remedy,
            needsNewAttempt ? "Then raise attempt." : "")
        .filter(part -> !part.isEmpty())
        .collect(joining(" "));
  }
}
