package io.tablewright.testing;

import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.progress.JobStatus;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** Blocks the copy after a given number of chunks until the test opens the gate. Counts chunks. */
public final class CopyGate {
  private final AtomicInteger chunks = new AtomicInteger();
  private final CountDownLatch opened = new CountDownLatch(1);
  private final int chunksBeforeGate;

  public CopyGate(int chunksBeforeGate) {
    this.chunksBeforeGate = chunksBeforeGate;
  }

  public static CopyGate alwaysOpen() {
    return new CopyGate(Integer.MAX_VALUE);
  }

  public TestRunner start(Job job, Controls controls) {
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

  public void awaitBlocked(TestRunner run) {
    run.await("the middle of the copy", _snapshot -> chunks.get() > chunksBeforeGate);
  }

  public void open() {
    opened.countDown();
  }

  public int chunks() {
    return chunks.get();
  }
}
