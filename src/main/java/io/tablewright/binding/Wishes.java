package io.tablewright.binding;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.Durations;
import io.tablewright.api.ShardMoveSpec;
import io.tablewright.api.Work;
import io.tablewright.api.WorkSpec;
import io.tablewright.mysql.Problem;
import io.tablewright.transfer.Controls;
import io.tablewright.transfer.Window;
import io.tablewright.transfer.throttle.Limits;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads the controls from a spec. */
public final class Wishes {
  private Wishes() {}

  /** Throws a {@link Problem} for a window that cannot be read. */
  public static @Nullable Window window(WorkSpec spec) {
    String text = spec.cutover().window();
    return text == null || text.isBlank() ? null : Window.parse(text);
  }

  public static Limits limits(WorkSpec.Throttle throttle) {
    return new Limits(
        Durations.parse(throttle.maxReplicaLag()).toMillis(),
        throttle.maxThreadsRunning(),
        throttle.maxRowsPerSecond(),
        requireNonNullElse(throttle.query(), ""));
  }

  /** A window that cannot be read never opens. */
  public static Controls controls(Work work) {
    WorkSpec spec = work.getSpec();
    String forceAfter = spec.cutover().forceAfter();
    return Controls.DEFAULT.with(
        wanted -> {
          wanted.hold = spec.cutover().hold();
          wanted.cancel = Step.isCancelling(work);
          wanted.suspend = spec.suspend() && !wanted.cancel;
          wanted.allowUnsafe = spec.allowUnsafe();
          wanted.threads = spec.copy().threads();
          wanted.deferIndexes = spec.copy().deferIndexes();
          wanted.maxStall = Durations.parse(spec.cutover().maxStall());
          wanted.forceAfter = forceAfter == null ? null : Durations.parse(forceAfter);
          wanted.limits = limits(spec.throttle());
          wanted.approval =
              spec.approval().required() ? requireNonNullElse(spec.approval().plan(), "") : null;
          wanted.retain = Durations.parse(spec.retain());
          wanted.revert = spec.reverts();
          wanted.attempt = spec.attempt();
          if (spec instanceof ShardMoveSpec move) {
            wanted.fromReplica = move.readFromReplica();
            wanted.purge = move.tenant() != null && move.tenant().purge();
            wanted.triggersMayFire =
                move.tenant() == null
                    ? List.of()
                    : requireNonNullElse(move.tenant().triggersMayFire(), List.of());
          }
          try {
            wanted.window = window(spec);
          } catch (Problem _unreadable) {
            wanted.hold = true;
          }
        });
  }
}
