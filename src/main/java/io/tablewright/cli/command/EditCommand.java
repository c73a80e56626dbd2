package io.tablewright.cli.command;

import io.tablewright.api.ChangeSetStatus;
import io.tablewright.api.StorageWorkSpec;
import io.tablewright.api.Work;
import io.tablewright.binding.status.ChangeSetSummary;
import io.tablewright.binding.status.SpecPatch;
import io.tablewright.binding.status.StatusMapper;
import io.tablewright.binding.text.Texts;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.error.ExitCode;
import io.tablewright.cli.options.WorkSourceOptions;
import io.tablewright.cli.store.WorkSource;
import io.tablewright.common.Json;
import io.tablewright.transfer.progress.Phase;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/**
 * The base of the commands that patch the spec of one work, such as {@code cutover} and {@code
 * cancel}.
 */
public abstract class EditCommand extends Subcommand {
  @Parameters(paramLabel = "NAME", description = "The work, as NAME or KIND/NAME.")
  String name = "";

  @Mixin WorkSourceOptions sourceOptions = new WorkSourceOptions();

  /**
   * Returns the fields to merge into the spec. Throws if the edit would not do what the command's
   * name says.
   */
  abstract Map<String, Object> edit(Work work) throws IOException;

  @Override
  ExitCode run() throws IOException {
    WorkSource source = sourceOptions.open();
    if (!(source.find(name) instanceof Work work)) {
      throw CommandException.usageError("A ChangeSet has no controls. Name one of its members.");
    }
    Map<String, Object> edit = edit(work);
    List<String> warnings = source.warningsFor(work, edit);
    source.edit(work, edit);
    out()
        .println(
            WorkSource.name(work)
                + ": set "
                + Json.write(edit).replace("\"", "").replace(":", ": "));
    warnings.forEach(warning -> err().println("warning: " + Texts.singleLine(warning)));
    return ExitCode.DONE;
  }

  static void requireCutover(Work work) {
    if (work.getSpec() instanceof StorageWorkSpec) {
      throw CommandException.usageError(
          "A %s has no cutover to release or revert.".formatted(work.getKind()));
    }
  }

  static Map<String, Object> whileUnfinished(Work work, Map<String, Object> edit) {
    if (StatusMapper.isFinal(work.getStatus())) {
      throw CommandException.usageError(
          "%s is %s already.".formatted(WorkSource.name(work), work.getStatus().phase()));
    }
    return edit;
  }

  @Command(
      name = "cutover",
      description = "Releases a held cutover.",
      footer = {
        "  tablewright cutover widen-order-id",
        "  tablewright cutover --local sql-1a2b3c4d"
      })
  public static final class Cutover extends EditCommand {
    /** Completed work is accepted too, because a CI pipeline may repeat the command. */
    @Override
    Map<String, Object> edit(Work work) {
      requireCutover(work);
      return Map.of("cutover", Map.of("hold", false));
    }
  }

  @Command(
      name = "suspend",
      description = "Pauses work, which keeps what it has copied.",
      footer = "  tablewright suspend widen-order-id")
  public static final class Suspend extends EditCommand {
    @Override
    Map<String, Object> edit(Work work) {
      return whileUnfinished(work, Map.of("suspend", true));
    }
  }

  @Command(
      name = "resume",
      description = "Lets suspended work go on.",
      footer = "  tablewright resume widen-order-id")
  public static final class Resume extends EditCommand {
    @Override
    Map<String, Object> edit(Work work) {
      return Map.of("suspend", false);
    }
  }

  @Command(
      name = "cancel",
      description = "Ends unfinished work, and removes what it created.",
      footer = "  tablewright cancel widen-order-id")
  public static final class Cancel extends EditCommand {
    @Override
    Map<String, Object> edit(Work work) {
      return whileUnfinished(work, Map.of("cancel", true));
    }
  }

  @Command(
      name = "retry",
      description = "Starts failed or cancelled work again, by raising its attempt.",
      footer = "  tablewright retry widen-order-id && tablewright wait widen-order-id")
  public static final class Retry extends EditCommand {
    @Override
    Map<String, Object> edit(Work work) {

      boolean tookEffect =
          Set.of(Phase.Completed.name(), Phase.Reverted.name())
              .contains(String.valueOf(work.getStatus().phase()));
      boolean revertStopped =
          work.getSpec().reverts() && Phase.Completed.name().equals(work.getStatus().phase());
      if (ChangeSetSummary.stateOf(work) == ChangeSetStatus.State.InProgress) {
        throw CommandException.usageError(
            "%s is under way, so there is nothing to try again.".formatted(WorkSource.name(work)));
      }
      if (tookEffect && !work.getSpec().repeats() && !revertStopped) {
        throw CommandException.usageError(
            "%s has run, and does not run twice. To make the same change again, give it another name."
                .formatted(WorkSource.name(work)));
      }
      return SpecPatch.retry(work).spec();
    }
  }

  @Command(
      name = "revert",
      description = "Takes completed work back, with every write made since.",
      footer = "  tablewright revert widen-order-id && tablewright wait widen-order-id")
  public static final class Revert extends EditCommand {
    @Override
    Map<String, Object> edit(Work work) {
      requireCutover(work);
      if (!work.getSpec().reverts() && !Phase.Completed.name().equals(work.getStatus().phase())) {
        throw CommandException.usageError(
            "%s has not completed, so there is nothing to revert. To end it, use cancel."
                .formatted(WorkSource.name(work)));
      }
      return Map.of("revert", true);
    }
  }
}
