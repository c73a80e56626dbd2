package io.tablewright.cli.command;

import io.tablewright.api.Backup;
import io.tablewright.api.Restore;
import io.tablewright.api.Work;
import io.tablewright.api.WorkSpec;
import io.tablewright.binding.spec.JobFactory;
import io.tablewright.binding.spec.ResourceLookup;
import io.tablewright.binding.status.ControlsMapper;
import io.tablewright.binding.status.PlanMapper;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.manifest.Manifests;
import io.tablewright.cli.options.KubeOptions;
import io.tablewright.cli.options.WorkBundle;
import io.tablewright.cli.options.WorkOptions;
import io.tablewright.cli.standalone.ShutdownHook;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.cli.terminal.PlanText;
import io.tablewright.common.LogContext;
import io.tablewright.common.Problem;
import io.tablewright.ledger.WorkId;
import io.tablewright.migration.job.MigrationJob;
import io.tablewright.script.job.ScriptJob;
import io.tablewright.script.job.ScriptPreview;
import io.tablewright.transfer.control.Controls;
import io.tablewright.transfer.job.Job;
import io.tablewright.transfer.runner.PlanPreview;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.slf4j.MDC;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * {@code tablewright plan}: does a dry run of each work on scratch tables, and prints the plans.
 */
@Command(
    name = "plan",
    description = {
      "Shows what work would do to a live database, and leaves nothing behind.",
      "Keyspaces and Secrets come from the files, from --host, or else from the cluster."
    },
    footer = {
      "  tablewright plan -f migrations/ -o markdown",
      "  tablewright plan -h db1 -D shop --versions db/migration",
      "  tablewright plan -h db1 -D shop --sql 'ALTER TABLE orders DROP note'"
    })
public final class PlanCommand extends Subcommand {
  enum Format {
    text,
    json,
    markdown
  }

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FORMAT",
      description = "text, json or markdown.")
  Format format = Format.text;

  @Mixin WorkOptions workOptions = new WorkOptions();
  @Mixin KubeOptions kube = new KubeOptions();

  @Override
  ExitCode run() throws IOException, InterruptedException {
    WorkBundle bundle =
        workOptions.load(
            kube.namespace,
            kube::namespace,
            (_kind, _spec) -> {},
            namespace -> ResourceLookup.of(kube.client(), namespace));
    List<PlanText.Outcome> outcomes = new ArrayList<>();
    try (ShutdownHook shutdownHook = new ShutdownHook()) {
      for (Work work : bundle.works()) {
        String subject =
            "%s %s/%s"
                .formatted(
                    work.getKind(),
                    work.getMetadata().getNamespace(),
                    work.getMetadata().getName());
        try (MDC.MDCCloseable _field = MDC.putCloseable(LogContext.WORK, subject)) {
          outcomes.addAll(plan(work, bundle));
        }
        if (shutdownHook.awaitSignal(Duration.ZERO)) {
          return ExitCode.INTERRUPTED;
        }
      }
    }
    if (format == Format.json) {
      out().println(Manifests.JSON.writerWithDefaultPrettyPrinter().writeValueAsString(outcomes));
    } else {
      outcomes.stream()
          .flatMap(format == Format.text ? PlanText::text : PlanText::markdown)
          .forEach(out()::println);
    }
    return outcomes.stream().anyMatch(outcome -> outcome.error() != null)
        ? ExitCode.FAILED
        : ExitCode.DONE;
  }

  private static List<PlanText.Outcome> plan(Work work, WorkBundle bundle) {
    String name = WorkSource.name(work);
    WorkSpec spec = work.getSpec();
    JobFactory jobFactory = bundle.jobFactory(work.getMetadata().getNamespace());
    if (spec.reverts() || spec.cancel()) {
      return List.of(
          new PlanText.Outcome(
              name,
              spec.reverts() ? PlanText.Verdict.Revert : PlanText.Verdict.Cancel,
              null,
              null));
    }
    // The cluster is asked first, because the servers of completed work may have been retired.
    // Only its storage knows whether a backup has run, and that of a cluster is not opened.
    if (!spec.repeats()
        && (bundle.isCompleteInCluster(work)
            || (!(work instanceof Backup && bundle.cluster() != null)
                && PlanPreview.hasRun(jobFactory.of(work).job())))) {
      return List.of(new PlanText.Outcome(name, PlanText.Verdict.Done, null, null));
    }
    if (work instanceof Restore && bundle.cluster() != null) {
      return List.of(new PlanText.Outcome(name, PlanText.Verdict.NotPlanned, null, null));
    }
    try {
      bundle.refuseDownMigrations(work);
      Controls controls = ControlsMapper.controls(work);
      if (jobFactory.of(work).job() instanceof ScriptJob script) {
        List<PlanText.Outcome> scripts =
            ScriptPreview.of(script, controls).stream()
                .map(planned -> outcome(name, planned))
                .toList();
        return scripts.isEmpty()
            ? List.of(new PlanText.Outcome(name, PlanText.Verdict.NoChange, null, null))
            : scripts;
      }
      // A random name keeps this dry run from taking over the real work, or another dry run of it.
      Job job = jobFactory.of(work, WorkId.PREVIEW, UUID.randomUUID().toString()).job();
      return List.of(
          PlanText.Outcome.of(
              name, PlanMapper.status(PlanPreview.of(job, controls, MigrationJob::leftover))));
    } catch (Problem problem) {
      return List.of(failure(name, problem));
    }
  }

  private static PlanText.Outcome outcome(String work, ScriptPreview.Planned planned) {
    String name = planned.file().isEmpty() ? work : planned.file();
    return planned.plan() != null
        ? PlanText.Outcome.of(name, PlanMapper.status(planned.plan()))
        : failure(name, Objects.requireNonNull(planned.problem()));
  }

  private static PlanText.Outcome failure(String name, Problem problem) {
    if (problem.severity() == Problem.Severity.WAIT || problem.reason().isOfServer()) {
      throw problem;
    }
    return new PlanText.Outcome(
        name, PlanText.Verdict.Fail, null, problem.reason() + ": " + problem.getMessage());
  }
}
