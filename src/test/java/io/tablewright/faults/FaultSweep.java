package io.tablewright.faults;

import static io.tablewright.testing.ControlsBuilder.edited;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.tablewright.faults.FaultProxy.Moment;
import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.progress.JobStatus;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;

/** Lists the statements of one small run, then repeats the run with a fault at each statement. */
final class FaultSweep {
  /** {@code -Dsweep=all} tries every statement, reads included. */
  static final boolean ALL_STATEMENTS = "all".equals(System.getProperty("sweep"));

  /** {@code -Dsweep.only=REGEX} tries only the points whose names contain a match. */
  private static final Pattern ONLY = Pattern.compile(System.getProperty("sweep.only", ""));

  private static final int MAX_LISTING_RUNS = 4;
  private static final long SEED = Long.getLong("sweep.seed", 1);
  private static final Duration WRITER_PAUSE = Duration.ofMillis(100);
  private static final Tuning TUNING = TestRunner.tuning(25, () -> {});

  /**
   * A run into which the fault has been injected. The status is the one that the next runner will
   * find stored in the resource.
   */
  record FaultedRun(
      FaultScenario scenario, FaultProxy network, TestRunner run, JobStatus storedStatus) {
    /** Starts the next runner on a new proxy, and waits until it has finished the job. */
    JobStatus takeOver() {
      try (FaultProxy fresh = new FaultProxy();
          TestRunner successor =
              TestRunner.start(scenario.job(fresh), scenario.controls(), storedStatus, TUNING)) {
        successor.await(scenario.finalPhase());
        assertThat(
                successor.events(JobEvent.Kind.MismatchRepaired).isEmpty()
                    || successor.status().progress().resyncs() > 0)
            .as("no repair is needed unless the stream was lost: %s", successor.events())
            .isTrue();
        return successor.status();
      }
    }
  }

  private final Supplier<FaultScenario> scenarios;
  private final List<FaultPoint> points;

  FaultSweep(Supplier<FaultScenario> scenarios) {
    this.scenarios = scenarios;
    points =
        Stream.generate(this::listPoints)
            .limit(MAX_LISTING_RUNS)
            .flatMap(Optional::stream)
            .findFirst()
            .orElseThrow(
                () -> new AssertionError("No run got through its cutover at the first attempt"));
    assertThat(points).as("the points of a run without faults").anyMatch(FaultPoint::isInEveryRun);
  }

  /**
   * Lists the points of a run without faults. Returns empty if the run had to repeat a step, since
   * other runs would not reach the repeated points.
   */
  private Optional<List<FaultPoint>> listPoints() {
    List<FaultPoint> found = new CopyOnWriteArrayList<>();
    try (FaultScenario scenario = scenarios.get();
        FaultProxy network = new FaultProxy()) {
      PointCounter counter = new PointCounter(scenario);
      network.observe(
          statement ->
              counter
                  .next(statement)
                  .ifPresent(
                      point -> Stream.of(Moment.values()).map(point::at).forEach(found::add)));
      boolean repeated;
      try (TestRunner run = start(scenario, network)) {
        run.await("the hold", JobStatus::verified);
        run.release().await(scenario.finalPhase());
        repeated =
            !run.events(JobEvent.Kind.CutoverDeferred).isEmpty()
                || !run.events(JobEvent.Kind.Retrying).isEmpty();
      }
      scenario.assertDone();
      return repeated ? Optional.empty() : Optional.of(List.copyOf(found));
    }
  }

  private static TestRunner start(FaultScenario scenario, FaultProxy network) {
    scenario.writer().pace(WRITER_PAUSE).start();
    return TestRunner.start(
        scenario.job(network),
        edited(scenario.controls(), next -> next.hold = true),
        JobStatus.NEW,
        TUNING);
  }

  /** The points of the cutover at which a fault can make a difference, in order. */
  List<FaultPoint> cutoverPoints() {
    return points.stream().filter(FaultPoint::inCutover).toList();
  }

  /** A seeded sample of those points. */
  List<FaultPoint> cutoverPoints(int sample) {
    List<FaultPoint> all = new ArrayList<>(cutoverPoints());
    Collections.shuffle(all, new Random(SEED));
    return ALL_STATEMENTS ? all : all.stream().limit(sample).toList();
  }

  /** A seeded sample of the points before the cutover. */
  List<FaultPoint> earlierPoints(int sample) {
    List<FaultPoint> earlier =
        new ArrayList<>(points.stream().filter(point -> !point.inCutover()).toList());
    Collections.shuffle(earlier, new Random(SEED));
    return ALL_STATEMENTS ? earlier : earlier.subList(0, Math.min(sample, earlier.size()));
  }

  /**
   * Returns one test for each point, and runs several at a time. If a run never reaches its point,
   * the test fails when every run must reach that point, and is skipped otherwise.
   */
  Stream<DynamicTest> tests(
      List<FaultPoint> chosen,
      int parallelism,
      Consumer<FaultProxy> fault,
      Consumer<FaultedRun> afterFault) {
    assertThat(chosen).as("the points to sweep").isNotEmpty();
    ExecutorService pool = Executors.newFixedThreadPool(parallelism);
    List<DynamicTest> tests = new ArrayList<>();
    for (FaultPoint point : chosen) {
      if (ONLY.matcher(point.toString()).find()) {
        CompletableFuture<Boolean> injected =
            CompletableFuture.supplyAsync(() -> runWithFault(point, fault, afterFault), pool);
        tests.add(DynamicTest.dynamicTest(point.toString(), () -> report(point, injected.join())));
      }
    }
    pool.shutdown();
    return tests.stream();
  }

  private static void report(FaultPoint point, boolean injected) {
    if (point.isInEveryRun()) {
      assertThat(injected).withFailMessage("The run never came to the point %s", point).isTrue();
    }
    assumeTrue(injected, () -> "This run did not need the statement: " + point);
  }

  /** Returns whether the run reached the point. A run that does not must still finish correctly. */
  private boolean runWithFault(
      FaultPoint point, Consumer<FaultProxy> fault, Consumer<FaultedRun> afterFault) {
    AtomicBoolean finished = new AtomicBoolean();
    try (FaultScenario scenario = scenarios.get();
        FaultProxy network = new FaultProxy()) {
      PointCounter counter = new PointCounter(scenario);
      CompletableFuture<Void> injected =
          network.at(
              point.moment(),
              statement ->
                  !finished.get()
                      && counter.next(statement).equals(Optional.of(point.at(Moment.BEFORE))),
              () -> fault.accept(network));
      boolean happened;
      try (TestRunner run = start(scenario, network)) {
        JobStatus held = run.await("the hold", now -> injected.isDone() || now.verified());
        JobStatus last = held;
        if (!injected.isDone()) {
          run.release();
          last =
              run.await(
                  "the end", now -> injected.isDone() || now.phase() == scenario.finalPhase());
        }
        finished.set(true);
        happened = injected.isDone();
        if (happened) {
          injected.join();
          // The next runner may find a current status, an old one, or none.
          List<JobStatus> statuses = List.of(last, last, held, JobStatus.NEW);
          JobStatus stored =
              statuses.get(Math.floorMod(point.toString().hashCode() + SEED, statuses.size()));
          afterFault.accept(new FaultedRun(scenario, network, run, stored));
        }
      }
      scenario.assertDone();
      return happened;
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError("With a fault " + point + ": " + e.getMessage(), e);
    }
  }
}
