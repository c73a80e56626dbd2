package io.tablewright.transfer;

import io.tablewright.transfer.throttle.Limits;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a person can change while work runs.
 *
 * @param forceAfter how long a cutover may be blocked before its blockers are killed, or null
 * @param window when a cutover may begin, or null for any time
 * @param approval the hash of the plan that was approved, or null if none has to be
 * @param attempt raised to try again what cannot be given up
 * @param fromReplica whether chunks are read from the sources' replicas
 * @param purge whether a tenant's rows are deleted from the source once that time has passed
 * @param triggersMayFire names or patterns of the tables whose triggers may fire for the purge
 * @param retain how long the old tables are kept after cutover
 */
public record Controls(
    boolean hold,
    boolean suspend,
    boolean cancel,
    boolean allowUnsafe,
    int threads,
    Duration maxStall,
    @Nullable Duration forceAfter,
    Deferral deferIndexes,
    @Nullable Window window,
    Limits limits,
    @Nullable String approval,
    Duration retain,
    boolean revert,
    int attempt,
    boolean fromReplica,
    boolean purge,
    List<String> triggersMayFire) {
  public static final int MAX_THREADS = 32;
  public static final Duration MIN_STALL = Duration.ofSeconds(2);
  public static final Controls DEFAULT =
      new Controls(false, false, false, false, 4, MIN_STALL, null);

  public Controls {
    if (threads < 1 || threads > MAX_THREADS) {
      throw new IllegalArgumentException("copy.threads must be from 1 to " + MAX_THREADS);
    }
    if (maxStall.compareTo(MIN_STALL) < 0) {
      throw new IllegalArgumentException("cutover.maxStall must be 2s or more");
    }
  }

  /** Unthrottled, with the defaults for the rest. */
  public Controls(
      boolean hold,
      boolean suspend,
      boolean cancel,
      boolean allowUnsafe,
      int threads,
      Duration maxStall,
      @Nullable Duration forceAfter) {
    this(
        hold,
        suspend,
        cancel,
        allowUnsafe,
        threads,
        maxStall,
        forceAfter,
        Deferral.Auto,
        null,
        Limits.NONE,
        null,
        Duration.ofDays(1),
        false,
        1,
        false,
        false,
        List.of());
  }

  /** Controls that are being edited. */
  public static final class Draft {
    public boolean hold;
    public boolean suspend;
    public boolean cancel;
    public boolean allowUnsafe;
    public int threads;
    public Duration maxStall;
    public @Nullable Duration forceAfter;
    public Deferral deferIndexes;
    public @Nullable Window window;
    public Limits limits;
    public @Nullable String approval;
    public Duration retain;
    public boolean revert;
    public int attempt;
    public boolean fromReplica;
    public boolean purge;
    public List<String> triggersMayFire;

    private Draft(Controls from) {
      hold = from.hold;
      suspend = from.suspend;
      cancel = from.cancel;
      allowUnsafe = from.allowUnsafe;
      threads = from.threads;
      maxStall = from.maxStall;
      forceAfter = from.forceAfter;
      deferIndexes = from.deferIndexes;
      window = from.window;
      limits = from.limits;
      approval = from.approval;
      retain = from.retain;
      revert = from.revert;
      attempt = from.attempt;
      fromReplica = from.fromReplica;
      purge = from.purge;
      triggersMayFire = from.triggersMayFire;
    }
  }

  public Controls with(Consumer<Draft> edit) {
    Draft next = new Draft(this);
    edit.accept(next);
    return new Controls(
        next.hold,
        next.suspend,
        next.cancel,
        next.allowUnsafe,
        next.threads,
        next.maxStall,
        next.forceAfter,
        next.deferIndexes,
        next.window,
        next.limits,
        next.approval,
        next.retain,
        next.revert,
        next.attempt,
        next.fromReplica,
        next.purge,
        next.triggersMayFire);
  }

  /** For a cutover that has begun, and must not be left half done. */
  Controls unhindered() {
    return with(
        next -> {
          next.hold = false;
          next.window = null;
          next.limits = Limits.NONE;
        });
  }

  /** Whether a running transfer must start over from its checkpoint to obey the other controls. */
  boolean interruptedBy(Controls next) {
    return suspend != next.suspend
        || cancel != next.cancel
        || revert != next.revert
        || purge != next.purge
        || allowUnsafe != next.allowUnsafe
        || !Objects.equals(approval, next.approval)
        || (retain.isZero() && !next.retain.isZero())
        || (deferIndexes != Deferral.Never && next.deferIndexes == Deferral.Never);
  }
}
