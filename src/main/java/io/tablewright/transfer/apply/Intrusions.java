package io.tablewright.transfer.apply;

import io.tablewright.common.concurrent.Scope;
import io.tablewright.ledger.OwnedDatabase;
import io.tablewright.mysql.connection.LogPosition;
import io.tablewright.schema.key.Key;
import io.tablewright.transfer.job.Prepared;
import io.tablewright.transfer.rows.Sessions;
import io.tablewright.transfer.stream.Changes;
import io.tablewright.transfer.stream.Streams;
import io.tablewright.transfer.watch.Owed;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Follows the targets' logs for writes to the moved rows that are not ours. It starts with the
 * verification, which finds whatever was written before.
 */
public final class Intrusions {
  private final Prepared prepared;
  private final List<OwnedDatabase> targets;
  private volatile @Nullable Streams streams;

  public Intrusions(Prepared prepared) {
    this.prepared = prepared;
    targets = prepared.watchedTargets();
  }

  /** Starts at the given positions, or at the heads of the logs if there are none. */
  public void start(Scope scope, List<LogPosition> from) {
    if (streams == null && !targets.isEmpty()) {
      List<LogPosition> positions =
          from.isEmpty()
              ? targets.stream().map(target -> target.read(LogPosition::head)).toList()
              : from;
      Streams started =
          Streams.of(
              targets,
              target -> requireNonNull(prepared.intrusions().get(target)),
              positions,
              true);
      streams = started;
      started.start(scope::fork);
      started.mark();
    }
  }

  /** For each target, a place from which a new stream would miss nothing. */
  public List<LogPosition> positions() {
    Streams running = streams;
    return running == null ? List.of() : running.changes().settledPositions();
  }

  /** See {@link Streams#catchUp}. */
  boolean catchUp(Duration patience) {
    Streams running = streams;
    return running == null || running.catchUp(patience);
  }

  /**
   * Hands over what has been found. If either action throws, it is handed over again next time.
   *
   * @param onStatement is given what statements in the logs leave to do
   */
  void review(
      Sessions sessions, Consumer<Set<Owed>> onStatement, BiConsumer<Integer, List<Key>> onKeys) {
    Streams running = streams;
    if (running == null) {
      return;
    }
    Changes.Batch batch = running.changes().seal();
    if (!batch.owed().isEmpty()) {
      running.mark();
      onStatement.accept(batch.owed());
      onStatement.accept(cascades(batch, sessions));
      batch
          .keys()
          .forEach(
              (index, keys) ->
                  prepared
                      .tables()
                      .get(index)
                      .batches(keys)
                      .forEach(some -> onKeys.accept(index, some)));
    }
    running.changes().settle(batch);
  }

  /** A cascade that has reached one moved row may have gone on to any other. */
  private Set<Owed> cascades(Changes.Batch batch, Sessions sessions) {
    Set<Owed> owed = new HashSet<>();
    batch
        .traces()
        .forEach(
            (cascade, traces) -> {
              Owed resync =
                  new Owed.Resync(
                      "someone else's write to "
                          + cascade.parent().name()
                          + " has cascaded to moved rows");
              Consumer<List<Key>> found =
                  keys -> {
                    if (!keys.isEmpty()) {
                      owed.add(resync);
                    }
                  };
              new CascadeTracer(prepared.tables().get(cascade.table()), cascade, sessions, found)
                  .trace(traces);
            });
    return owed;
  }

  public void cut() {
    Streams running = streams;
    if (running != null) {
      running.cut();
    }
  }
}
