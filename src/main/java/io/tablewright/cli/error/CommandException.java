package io.tablewright.cli.error;

import static java.util.Objects.requireNonNull;

import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.connection.SqlError;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Ends a command with an error message and an exit code, and without a stack trace. */
public final class CommandException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The reasons to wait or stall that point to the user's input, and not to an outage. */
  private static final Set<Reason> INPUT_REASONS =
      Set.of(
          Reason.SecretNotFound,
          Reason.SecretNotLabelled,
          Reason.SecretIncomplete,
          Reason.KeyspaceNotFound,
          Reason.DatabaseNotFound,
          Reason.TableNotFound,
          Reason.SchemaNotFound,
          Reason.InvalidKeyRanges,
          Reason.InvalidSql,
          Reason.InvalidShardingColumn,
          Reason.InvalidTenant,
          Reason.InvalidValue,
          Reason.InvalidWindow,
          Reason.InvalidLedger,
          Reason.StorageNotAllowed);

  private final ExitCode exit;

  public CommandException(ExitCode exit, String message) {
    super(message);
    this.exit = exit;
  }

  public static CommandException usageError(String message) {
    return new CommandException(ExitCode.USAGE_ERROR, message);
  }

  /**
   * Translates a user's mistake or an outage. Returns null for any other exception, which is a bug.
   */
  public static @Nullable CommandException of(Exception error) {
    if (error instanceof CommandException known) {
      return known;
    }
    if (error instanceof SqlError sql) {
      return of(sql.toProblem());
    }
    if (error instanceof Problem problem) {
      return new CommandException(
          problem.severity() == Problem.Severity.FAIL
              ? ExitCode.FAILED
              : INPUT_REASONS.contains(problem.reason())
                  ? ExitCode.USAGE_ERROR
                  : ExitCode.UNAVAILABLE,
          problem.getMessage());
    }
    if (error instanceof KubernetesClientException apiError) {
      return apiError.getCode() > 0
          ? new CommandException(
              apiError.getCode() == 422 ? ExitCode.USAGE_ERROR : ExitCode.UNAVAILABLE,
              apiError.getCode() == 404 && apiError.getStatus().getDetails() == null
                  ? "Tablewright's CRDs are not installed in this cluster."
                  : "The cluster says: " + ApiErrors.rootMessage(apiError))
          : new CommandException(
              ExitCode.UNAVAILABLE,
              "The cluster cannot be reached: %s. Check --context, or use --local for work that tablewright run does."
                  .formatted(ApiErrors.rootMessage(apiError)));
    }
    if (error instanceof UncheckedIOException io) {
      return of(requireNonNull(io.getCause()));
    }
    if (error instanceof java.nio.file.NoSuchFileException missing) {
      return usageError("There is no file %s.".formatted(missing.getFile()));
    }
    if (error instanceof java.nio.file.AccessDeniedException denied) {
      return usageError("No permission for %s.".formatted(denied.getFile()));
    }
    return error instanceof IOException || error instanceof java.nio.file.InvalidPathException
        ? usageError(String.valueOf(error.getMessage()))
        : null;
  }

  public ExitCode exit() {
    return exit;
  }
}
