package io.tablewright.binding.status;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.Durations;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.TenantSpec;
import io.tablewright.api.Work;
import io.tablewright.api.WorkSpec;
import io.tablewright.common.Problem;
import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.CutoverWindow;
import io.tablewright.transfer.control.ThrottleLimits;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Turns the fields of a spec that may be edited while work runs into the engine's {@link Controls}.
 */
public final class ControlsMapper {
  private ControlsMapper() {}

  /**
   * Parses {@code cutover.window}. Returns null if none is set, and throws a {@link Problem} if it
   * is invalid.
   */
  public static @Nullable CutoverWindow window(WorkSpec spec) {
    String text = spec.cutover().window();
    return text == null || text.isBlank() ? null : CutoverWindow.parse(text);
  }

  public static ThrottleLimits limits(WorkSpec.Throttle throttle) {
    return new ThrottleLimits(
        Durations.parse(throttle.maxReplicaLag()).toMillis(),
        throttle.maxThreadsRunning(),
        throttle.maxRowsPerSecond(),
        requireNonNullElse(throttle.query(), ""),
        requireNonNullElse(
            throttle.maxHistoryLength(), WorkSpec.Throttle.DEFAULT_MAX_HISTORY_LENGTH));
  }

  /** Returns the work's controls. An invalid {@code cutover.window} holds the cutover. */
  public static Controls controls(Work work) {
    WorkSpec spec = work.getSpec();
    ShardMoveSpec move = spec instanceof ShardMoveSpec moveSpec ? moveSpec : null;
    TenantSpec tenant = move == null ? null : move.tenant();
    boolean cancel = NextAction.isCancelling(work);
    return new Controls(
        new Controls.Lifecycle(spec.suspend() && !cancel, cancel, spec.reverts(), spec.attempt()),
        new Controls.Approval(
            spec.allowUnsafe(),
            spec.approval().required() ? requireNonNullElse(spec.approval().plan(), "") : null),
        new Controls.CopySettings(
            spec.copy().threads(),
            requireNonNullElse(spec.copy().pace(), Pace.Balanced),
            requireNonNullElse(spec.copy().deferIndexes(), Deferral.Auto),
            move != null && move.readFromReplica()),
        cutover(spec),
        limits(spec.throttle()),
        new Controls.RetentionSettings(
            Durations.parse(spec.retain()),
            tenant != null && tenant.purge(),
            tenant == null ? List.of() : requireNonNullElse(tenant.triggersMayFire(), List.of())));
  }

  private static Controls.CutoverSettings cutover(WorkSpec spec) {
    Duration maxStall = Durations.parse(spec.cutover().maxStall());
    Duration forceAfter =
        Optional.ofNullable(spec.cutover().forceAfter()).map(Durations::parse).orElse(null);
    try {
      return new Controls.CutoverSettings(
          spec.cutover().hold(), maxStall, forceAfter, window(spec));
    } catch (Problem _unreadableWindow) {
      return new Controls.CutoverSettings(true, maxStall, forceAfter, null);
    }
  }
}
