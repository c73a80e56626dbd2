package io.tablewright.faults;

import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** Blocks the copy after a given number of chunks until the test opens the gate. Counts chunks. */
final class CopyGate {
  private final AtomicInteger chunks = new AtomicInteger();
  private final CountDownLatch opened = new CountDownLatch(1);
  private final int chunksBeforeGate;

  CopyGate(int chunksBeforeGate) {
    this.chunksBeforeGate = chunksBeforeGate;
  }

  static CopyGate alwaysOpen() {
    return new CopyGate(Integer.MAX_VALUE);
  }

  TestRunner start(Job job, Controls controls) {
    return TestRunner.start(
        job, controls, JobStatus.NEW, TestRunner.tuning(100, this::beforeChunk));
  }

  private void beforeChunk() {
    try {
      if (chunks.incrementAndGet() > chunksBeforeGate) {
        opened.await();
      }
    } catch (InterruptedException _stopped) {
      Thread.currentThread().interrupt();
      // Without the exception, an interrupted thread would pass the closed gate at every chunk.
      throw new CancellationException("The copy was stopped");
    }
  }

  void awaitBlocked(TestRunner run) {
    run.await("the middle of the copy", _snapshot -> chunks.get() > chunksBeforeGate);
  }

  void open() {
    opened.countDown();
  }

  int chunks() {
    return chunks.get();
  }
}
