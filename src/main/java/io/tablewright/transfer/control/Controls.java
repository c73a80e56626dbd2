package io.tablewright.transfer.control;

import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.Pace;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The settings that a user can change while a job runs, grouped as in the resource's spec. */
public record Controls(
    Lifecycle lifecycle,
    Approval approval,
    CopySettings copy,
    CutoverSettings cutover,
    ThrottleLimits limits,
    RetentionSettings retention) {
  public static final int MAX_THREADS = 32;
  public static final Duration MIN_STALL = Duration.ofSeconds(2);

  /** The resource's defaults, but without a throttle and at the fastest pace. */
  public static final Controls DEFAULT =
      new Controls(
          new Lifecycle(false, false, false, 1),
          new Approval(false, null),
          new CopySettings(4, Pace.Fastest, Deferral.Auto, false),
          new CutoverSettings(false, MIN_STALL, null, null),
          ThrottleLimits.NONE,
          new RetentionSettings(Duration.ofDays(1), false, List.of()));

  /**
   * Whether the job runs, and in which direction.
   *
   * @param attempt raised by the user to retry a job that has failed
   */
  public record Lifecycle(boolean suspend, boolean cancel, boolean revert, int attempt) {}

  /**
   * What the user has agreed to.
   *
   * @param planHash the hash of the approved plan, or null if no approval is required
   */
  public record Approval(boolean allowUnsafe, @Nullable String planHash) {}

  /**
   * How rows are copied.
   *
   * @param fromReplica whether a move reads its chunks from the sources' replicas
   */
  public record CopySettings(int threads, Pace pace, Deferral deferIndexes, boolean fromReplica) {
    public CopySettings {
      if (threads < 1 || threads > MAX_THREADS) {
        throw new IllegalArgumentException("copy.threads must be from 1 to " + MAX_THREADS);
      }
    }
  }

  /**
   * When and how the cutover may lock.
   *
   * @param forceAfter how long a cutover may be blocked before its blockers are killed, or null
   * @param window when a cutover may begin, or null for any time
   */
  public record CutoverSettings(
      boolean hold,
      Duration maxStall,
      @Nullable Duration forceAfter,
      @Nullable CutoverWindow window) {
    public CutoverSettings {
      if (maxStall.compareTo(MIN_STALL) < 0) {
        throw new IllegalArgumentException("cutover.maxStall must be 2s or more");
      }
    }
  }

  /**
   * What happens to the old rows after the cutover.
   *
   * @param retain how long the old tables are kept
   * @param purge whether a moved tenant's rows are deleted from the source once {@code retain} has
   *     passed
   * @param triggersMayFire names or patterns of the tables whose triggers may fire for the purge
   */
  public record RetentionSettings(Duration retain, boolean purge, List<String> triggersMayFire) {}

  /** Returns these controls with the cutover on hold. */
  public Controls held() {
    return new Controls(
        lifecycle,
        approval,
        copy,
        new CutoverSettings(true, cutover.maxStall(), cutover.forceAfter(), cutover.window()),
        limits,
        retention);
  }

  /**
   * Returns these controls with {@code cancel} set and {@code suspend} cleared, because the
   * clean-up has to run.
   */
  public Controls cancelled() {
    return new Controls(
        new Lifecycle(false, true, lifecycle.revert(), lifecycle.attempt()),
        approval,
        copy,
        cutover,
        limits,
        retention);
  }

  /** Returns these controls without hold, window and throttle, for an irrevocable job. */
  public Controls withoutDelays() {
    return new Controls(
        lifecycle,
        approval,
        copy,
        new CutoverSettings(false, cutover.maxStall(), cutover.forceAfter(), null),
        ThrottleLimits.NONE,
        retention);
  }

  /** Whether a running transfer must restart from its checkpoint to follow the next controls. */
  public boolean needsRestartFor(Controls next) {
    return lifecycle.suspend() != next.lifecycle.suspend()
        || lifecycle.cancel() != next.lifecycle.cancel()
        || lifecycle.revert() != next.lifecycle.revert()
        || !approval.equals(next.approval)
        || retention.purge() != next.retention.purge()
        || (retention.retain().isZero() && !next.retention.retain().isZero())
        || (copy.deferIndexes() != Deferral.Never && next.copy.deferIndexes() == Deferral.Never);
  }
}
