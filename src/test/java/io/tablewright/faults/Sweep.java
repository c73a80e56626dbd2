package io.tablewright.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.faults.Network.Moment;
import io.tablewright.testing.Run;
import io.tablewright.transfer.Notice;
import io.tablewright.transfer.Snapshot;
import io.tablewright.transfer.Tuning;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;

/** Counts the statements of one small run, then repeats the run with a fault at each. */
final class Sweep {
  /** {@code -Dsweep=all} tries every statement, reads included. */
  static final boolean EVERYTHING = "all".equals(System.getProperty("sweep"));

  private static final long SEED = Long.getLong("sweep.seed", 1);
  private static final Duration PACE = Duration.ofMillis(100);
  private static final Tuning TUNING = Run.tuning(25, () -> {});

  /**
   * A run that has met its fault.
   *
   * @param stored the status that its successor finds
   */
  record Wreck(Scenario scenario, Network network, Run run, Snapshot stored) {
    /** Starts the next process, on a network of its own, and sees it through to the end. */
    Snapshot takeOver() {
      try (Network fresh = new Network();
          Run successor = Run.start(scenario.job(fresh), scenario.controls(), stored, TUNING)) {
        successor.await(scenario.end());
        assertThat(
                successor.notices(Notice.Kind.MismatchRepaired).isEmpty()
                    || successor.snapshot().progress().resyncs() > 0)
            .as("no repair is needed unless the stream was lost: %s", successor.notices())
            .isTrue();
        return successor.snapshot();
      }
    }
  }

  private final Supplier<Scenario> scenarios;
  private final List<Point> points = new CopyOnWriteArrayList<>();

  Sweep(Supplier<Scenario> scenarios) {
    this.scenarios = scenarios;
    AtomicBoolean inCutover = new AtomicBoolean();
    Map<String, Integer> seen = new HashMap<>();
    try (Scenario scenario = scenarios.get();
        Network network = new Network()) {
      network.observe(
          statement -> {
            boolean late = inCutover(statement, scenario, inCutover);
            if (!EVERYTHING && !Point.hasEffect(statement)) {
              return;
            }
            String shape = Point.shapeOf(statement);
            int occurrence = seen.merge(late + shape, 1, Integer::sum);
            for (Moment moment : Moment.values()) {
              points.add(new Point(late, moment, shape, occurrence));
            }
          });
      try (Run run = start(scenario, network)) {
        run.await("the hold", Snapshot::verified);
        run.release().await(scenario.end());
      }
      scenario.assertDone();
    }
  }

  private static Run start(Scenario scenario, Network network) {
    scenario.writer().pace(PACE).start();
    return Run.start(
        scenario.job(network),
        scenario.controls().with(next -> next.hold = true),
        Snapshot.NEW,
        TUNING);
  }

  /** Writes just before the cutover leave it something to drain. */
  private static boolean inCutover(String statement, Scenario scenario, AtomicBoolean begun) {
    if (scenario.beginsCutover(statement) && !begun.getAndSet(true)) {
      scenario.writer().write(3);
    }
    return begun.get();
  }

  /** The points of the cutover at which a fault can make a difference, in order. */
  List<Point> cutover() {
    return points.stream().filter(Point::inCutover).toList();
  }

  /** A seeded sample of the points before the cutover. */
  List<Point> earlier(int sample) {
    List<Point> earlier =
        new ArrayList<>(points.stream().filter(point -> !point.inCutover()).toList());
    Collections.shuffle(earlier, new Random(SEED));
    return EVERYTHING ? earlier : earlier.subList(0, sample);
  }

  /** One test for each point, several at a time, and a last one that the faults really struck. */
  Stream<DynamicTest> tests(
      List<Point> chosen, int atOnce, Consumer<Network> fault, Consumer<Wreck> aftermath) {
    ExecutorService pool = Executors.newFixedThreadPool(atOnce);
    List<CompletableFuture<Boolean>> trials =
        chosen.stream()
            .map(point -> CompletableFuture.supplyAsync(() -> trial(point, fault, aftermath), pool))
            .toList();
    pool.shutdown();
    DynamicTest struck =
        DynamicTest.dynamicTest(
            "most points came again, though counts of syncs and markers vary",
            () ->
                assertThat(
                        trials.stream()
                            .filter(trial -> trial.exceptionally(_e -> true).join())
                            .count())
                    .isGreaterThan(chosen.size() / 2));
    return Stream.concat(
        IntStream.range(0, chosen.size())
            .mapToObj(n -> DynamicTest.dynamicTest(chosen.get(n).toString(), trials.get(n)::join)),
        Stream.of(struck));
  }

  /** Tells whether the run came to the point. One that does not must still end well. */
  private boolean trial(Point point, Consumer<Network> fault, Consumer<Wreck> aftermath) {
    AtomicBoolean inCutover = new AtomicBoolean();
    AtomicInteger seen = new AtomicInteger();
    AtomicBoolean over = new AtomicBoolean();
    try (Scenario scenario = scenarios.get();
        Network network = new Network()) {
      CompletableFuture<Void> struck =
          network.at(
              point.moment(),
              statement ->
                  !over.get()
                      && inCutover(statement, scenario, inCutover) == point.inCutover()
                      && (EVERYTHING || Point.hasEffect(statement))
                      && Point.shapeOf(statement).equals(point.shape())
                      && seen.incrementAndGet() == point.occurrence(),
              () -> fault.accept(network));
      try (Run run = start(scenario, network)) {
        Snapshot held = run.await("the hold", now -> struck.isDone() || now.verified());
        Snapshot last = held;
        if (!struck.isDone()) {
          run.release();
          last = run.await("the end", now -> struck.isDone() || now.phase() == scenario.end());
        }
        over.set(true);
        if (struck.isDone()) {
          // The status may be fresh, old or lost.
          List<Snapshot> statuses = List.of(last, last, held, Snapshot.NEW);
          Snapshot stored =
              statuses.get(Math.floorMod(point.toString().hashCode() + SEED, statuses.size()));
          aftermath.accept(new Wreck(scenario, network, run, stored));
        }
      }
      scenario.assertDone();
      return struck.isDone();
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError("With a fault " + point + ": " + e.getMessage(), e);
    }
  }
}
