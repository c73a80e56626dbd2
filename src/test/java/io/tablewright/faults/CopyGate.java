package io.tablewright.faults;

import io.tablewright.testing.TestRunner;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** Stops the copy before one of its chunks until it is opened, and counts the chunks. */
final class CopyGate {
  private final AtomicInteger chunks = new AtomicInteger();
  private final CountDownLatch opened = new CountDownLatch(1);
  private final int freeChunks;

  CopyGate(int freeChunks) {
    this.freeChunks = freeChunks;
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
      if (chunks.incrementAndGet() > freeChunks) {
        opened.await();
      }
    } catch (InterruptedException _stopped) {
      Thread.currentThread().interrupt();
      // Or a thread that was told to stop would pass the closed gate, chunk after chunk.
      throw new CancellationException("The copy was stopped");
    }
  }

  void awaitArrival(TestRunner run) {
    run.await("the middle of the copy", _snapshot -> chunks.get() > freeChunks);
  }

  void open() {
    opened.countDown();
  }

  int chunks() {
    return chunks.get();
  }
}
