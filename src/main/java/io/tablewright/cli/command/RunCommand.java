package io.tablewright.cli.command;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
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
import io.tablewright.cli.options.WorkOptions;
import io.tablewright.cli.standalone.DependencyOrdering;
import io.tablewright.cli.standalone.ShutdownHook;
import io.tablewright.cli.standalone.StandaloneRunner;
import io.tablewright.cli.store.StateFile;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.common.Json;
import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.move.Mode;
import io.tablewright.transfer.hook.Hooks;
import io.tablewright.transfer.runner.PlanPreview;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * {@code tablewright run}: validates all the given work, and then runs each in this process, with
 * its status and log in a state folder.
 */
@Command(
    name = "run",
    description = {
      "Runs manifests or SQL with no Kubernetes, one after another.",
      "Ctrl-C stops it cleanly, and the same command goes on from there."
    },
    footer = {
      "  tablewright run -h db1 -u admin -D shop --hold \\",
      "    --sql 'ALTER TABLE orders MODIFY id BIGINT NOT NULL AUTO_INCREMENT'",
      "  tablewright run -h db1 -D shop --versions db/migration",
      "  tablewright run -f keyspace.yaml -f migrations/"
    })
public final class RunCommand extends Subcommand {
  private static final Logger LOG = LoggerFactory.getLogger(RunCommand.class);

  @Mixin WorkOptions workOptions = new WorkOptions();

  @Option(
      names = {"-n", "--namespace"},
      paramLabel = "NAME",
      description =
          "The namespace for manifests that name none. It is part of the work's"
              + " identity in the ledger.")
  @Nullable String namespace;

  @Option(
      names = "--hold",
      description = "Waits before the cutover, until tablewright cutover --local releases it.")
  boolean hold;

  @Option(names = "--allow-unsafe", description = "Permits a change that discards data.")
  boolean allowUnsafe;

  @Option(
      names = "--revert",
      description = "Takes the completed work back, with every write made since.")
  boolean revert;

  @Option(names = "--cancel", description = "Removes what an interrupted run has created.")
  boolean cancel;

  @Option(
      names = "--set",
      paramLabel = "FIELD=VALUE",
      description =
          "Any other field of the spec, such as copy.threads=8, retain=0s or cutover.maxStall=5s."
              + " May be repeated.")
  Map<String, String> fields = new LinkedHashMap<>();

  @Option(
      names = "--routing-file",
      paramLabel = "FILE",
      description = "Where a move publishes routing.json, in place of a ConfigMap.")
  @Nullable Path routingFile;

  @Mixin HookOptions hookOptions = new HookOptions();

  @Override
  ExitCode run() throws IOException, InterruptedException {
    WorkBundle bundle = workOptions.load(namespace, () -> "default", this::applyControls, null);
    List<Work> works = new ArrayList<>(DependencyOrdering.of(bundle));
    if (revert) {
      Collections.reverse(works);
    }
    if (routingFile != null && works.stream().noneMatch(RunCommand::isMove)) {
      throw CommandException.usageError("--routing-file goes with a ShardMove whose mode is Move.");
    }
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

  private static boolean isMove(Work work) {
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
                    newProgressDisplay(),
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

  private void applyControls(ObjectNode spec) {
    hookOptions.applyTo(spec);
    Map<String, String> all = new LinkedHashMap<>(fields);
    Map.of("cutover.hold", hold, "allowUnsafe", allowUnsafe, "revert", revert, "cancel", cancel)
        .forEach(
            (field, on) -> {
              if (on) {
                all.put(field, "true");
              }
            });
    all.forEach(
        (field, value) -> {
          List<String> path = List.of(field.split("\\.", -1));
          ObjectNode parent = spec;
          for (String step : path.subList(0, path.size() - 1)) {
            parent =
                parent.get(step) instanceof ObjectNode object ? object : parent.putObject(step);
          }
          boolean text =
              field.equals("approval.plan")
                  || field.equals("retain")
                  || field.startsWith("versionsFrom.")
                  || !value.matches("true|false|0|[1-9]\\d{0,17}");
          parent.set(
              path.get(path.size() - 1),
              text ? parent.textNode(value) : Json.read(value, JsonNode.class));
        });
  }
}
