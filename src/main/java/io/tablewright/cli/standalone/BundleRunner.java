package io.tablewright.cli.standalone;

import io.tablewright.api.RoutingSpec;
import io.tablewright.api.ShardMove;
import io.tablewright.api.Work;
import io.tablewright.binding.hook.HookSender;
import io.tablewright.binding.hook.StatusHookQueue;
import io.tablewright.binding.hook.Webhooks;
import io.tablewright.binding.spec.JobInputs;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.log.RunLogFile;
import io.tablewright.cli.options.HookOptions;
import io.tablewright.cli.options.WorkBundle;
import io.tablewright.cli.store.StateFile;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.cli.terminal.ProgressDisplay;
import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.move.Mode;
import io.tablewright.transfer.hook.Hooks;
import io.tablewright.transfer.runner.PlanPreview;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/**
 * Validates all the work of one command, and then runs each in this process, with its status and
 * log in a state folder.
 */
public record BundleRunner(
    WorkBundle bundle, @Nullable Path routingFile, Supplier<ProgressDisplay> displays) {
  private static final Logger LOG = LoggerFactory.getLogger(BundleRunner.class);

  /** Stops at the first work that does not succeed. */
  public ExitCode run(List<Work> works) throws IOException, InterruptedException {
    // Check all work first, so that a mistake in the last is found before the first has changed
    // anything.
    Map<Work, JobInputs> inputsByWork = new LinkedHashMap<>();
    for (Work work : works) {
      refuseRouting(work);
      ControlsMapper.window(work.getSpec());
      Hooks hooks = Webhooks.of(work, HookOptions.sender(bundle, work));
      hooks.check();
      JobInputs inputs =
          bundle
              .jobFactory(work.getMetadata().getNamespace(), _work -> hooks, routingFile)
              .of(work);
      refuseNewDownMigration(work, bundle, inputs);
      inputsByWork.put(work, inputs);
    }
    try (ShutdownHook shutdownHook = new ShutdownHook()) {
      for (Map.Entry<Work, JobInputs> next : inputsByWork.entrySet()) {
        ExitCode exit =
            runWithLog(
                next.getKey(),
                next.getValue(),
                HookOptions.sender(bundle, next.getKey()),
                shutdownHook);
        if (exit != ExitCode.DONE) {
          return exit;
        }
      }
    } finally {
      StatusHookQueue.INSTANCE.awaitBeforeExit();
    }
    return ExitCode.DONE;
  }

  public static boolean isMove(Work work) {
    return work instanceof ShardMove move && move.getSpec().mode() == Mode.Move;
  }

  private void refuseRouting(Work work) {
    RoutingSpec routing = work instanceof ShardMove move ? move.getSpec().routing() : null;
    if (routing != null
        && (routing.serviceName() != null
            || (routing.configMapName() != null && routingFile == null))) {
      throw CommandException.usageError(
          "%s has routing, which only the operator can publish. Give --routing-file in place of its configMapName. In place of its serviceName, point the application at the target yourself or from a hook."
              .formatted(WorkSource.name(work)));
    }
  }

  private ExitCode runWithLog(
      Work work, JobInputs inputs, HookSender hookSender, ShutdownHook shutdownHook)
      throws IOException, InterruptedException {
    StateFile state = StateFile.of(work, inputs.job().endpoints());
    state.createFolder();
    try (RunLogFile _log = new RunLogFile(state.folder());
        MDC.MDCCloseable _field = MDC.putCloseable(LogContext.WORK, inputs.job().id().toString())) {
      LOG.info(
          "Run started on {}, with its state and log in {}",
          inputs.job().endpoints(),
          state.folder());
      try {
        ExitCode exit =
            new StandaloneRunner(
                    work,
                    inputs,
                    hookSender,
                    isMove(work) ? routingFile : null,
                    displays.get(),
                    shutdownHook)
                .run();
        LOG.info("Run ended with exit code {}", exit.code());
        return exit;
      } catch (IOException | RuntimeException e) {
        CommandException expected = CommandException.of(e);
        if (expected == null) {
          LOG.error("Run ended with an unexpected error", e);
        } else {
          LOG.warn(
              "Run ended with exit code {}: {}", expected.exit().code(), expected.getMessage());
        }
        throw e;
      }
    }
  }

  /**
   * Refuses a down migration, unless an earlier release has run it. Such work can still be
   * repeated, reverted and cancelled.
   */
  private static void refuseNewDownMigration(Work work, WorkBundle bundle, JobInputs inputs) {
    try {
      bundle.refuseDownMigrations(work);
    } catch (Problem downMigration) {
      if (!work.getSpec().reverts()
          && !work.getSpec().cancel()
          && !PlanPreview.hasRun(inputs.job().jobToRun(ControlsMapper.controls(work)))) {
        throw downMigration;
      }
    }
  }
}
