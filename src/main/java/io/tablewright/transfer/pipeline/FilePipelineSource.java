package io.tablewright.transfer.pipeline;

import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.control.Tuning;
import io.tablewright.transfer.progress.ProgressReporter;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The steps of a job that has files on one side, and so makes its own {@link Pipeline} once {@code
 * JobSteps#prepare} has returned.
 */
public interface FilePipelineSource {
  /**
   * What the runner gives the pipeline.
   *
   * @param binlogLoss why the last attempt could not read the binlog, or null
   */
  record Context(
      Supplier<Controls> controls,
      Tuning tuning,
      ProgressReporter reporter,
      @Nullable String binlogLoss) {
    public int threads() {
      return controls.get().copy().threads();
    }
  }

  Pipeline pipeline(Context context);
}
