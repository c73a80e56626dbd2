package io.tablewright.testing;

import io.tablewright.transfer.Deferral;
import io.tablewright.transfer.Pace;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.CutoverWindow;
import io.tablewright.transfer.control.ThrottleLimits;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/** Lets a test change single fields of {@link Controls}. */
public final class ControlsBuilder {
  public boolean suspend;
  public boolean cancel;
  public boolean revert;
  public int attempt;
  public boolean allowUnsafe;
  public String planHash;
  public int threads;
  public Pace pace;
  public Deferral deferIndexes;
  public boolean fromReplica;
  public boolean hold;
  public Duration maxStall;
  public Duration forceAfter;
  public CutoverWindow window;
  public Duration retain;
  public boolean purge;
  public List<String> triggersMayFire;
  public ThrottleLimits limits;

  private ControlsBuilder(Controls from) {
    suspend = from.lifecycle().suspend();
    cancel = from.lifecycle().cancel();
    revert = from.lifecycle().revert();
    attempt = from.lifecycle().attempt();
    allowUnsafe = from.approval().allowUnsafe();
    planHash = from.approval().planHash();
    threads = from.copy().threads();
    pace = from.copy().pace();
    deferIndexes = from.copy().deferIndexes();
    fromReplica = from.copy().fromReplica();
    hold = from.cutover().hold();
    maxStall = from.cutover().maxStall();
    forceAfter = from.cutover().forceAfter();
    window = from.cutover().window();
    retain = from.retention().retain();
    purge = from.retention().purge();
    triggersMayFire = from.retention().triggersMayFire();
    limits = from.limits();
  }

  public static Controls edited(Controls from, Consumer<ControlsBuilder> edit) {
    ControlsBuilder next = new ControlsBuilder(from);
    edit.accept(next);
    return new Controls(
        new Controls.Lifecycle(next.suspend, next.cancel, next.revert, next.attempt),
        new Controls.Approval(next.allowUnsafe, next.planHash),
        new Controls.CopySettings(next.threads, next.pace, next.deferIndexes, next.fromReplica),
        new Controls.CutoverSettings(next.hold, next.maxStall, next.forceAfter, next.window),
        next.limits,
        new Controls.RetentionSettings(next.retain, next.purge, next.triggersMayFire));
  }
}
