package io.tablewright.cli.error;

import io.tablewright.binding.text.Failures;
import io.tablewright.common.Problem;
import io.tablewright.mysql.connection.SqlError;

import static java.util.Objects.requireNonNull;

import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/** Ends a command with a sentence. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Exit exit;

  public Refusal(Exit exit, String message) {
    super(message);
    this.exit = exit;
  }

  public static Refusal mistake(String message) {
    return new Refusal(Exit.MISTAKE, message);
  }

  /** Null for what is no ordinary mistake or outage. */
  public static @Nullable Refusal of(Exception error) {
    if (error instanceof Refusal refusal) {
      return refusal;
    }
    if (error instanceof SqlError sql) {
      return of(sql.toProblem());
    }
    if (error instanceof Problem problem) {
      return new Refusal(
          problem.severity() == Problem.Severity.FAIL
              ? Exit.FAILED
              : problem.reason().name().matches("Secret.*|.*NotFound|Invalid.*")
                  ? Exit.MISTAKE
                  : Exit.UNAVAILABLE,
          problem.getMessage());
    }
    if (error instanceof KubernetesClientException refused) {
      return refused.getCode() > 0
          ? new Refusal(
              refused.getCode() == 422 ? Exit.MISTAKE : Exit.UNAVAILABLE,
              refused.getCode() == 404 && refused.getStatus().getDetails() == null
                  ? "Tablewright's CRDs are not installed in this cluster."
                  : "The cluster says: " + Failures.rootMessage(refused))
          : new Refusal(
              Exit.UNAVAILABLE,
              "The cluster cannot be reached: %s. Check --context, or use --local for work that tablewright run does."
                  .formatted(Failures.rootMessage(refused)));
    }
    if (error instanceof UncheckedIOException io) {
      return of(requireNonNull(io.getCause()));
    }
    if (error instanceof java.nio.file.NoSuchFileException missing) {
      return mistake("There is no file %s.".formatted(missing.getFile()));
    }
    if (error instanceof java.nio.file.AccessDeniedException denied) {
      return mistake("No permission for %s.".formatted(denied.getFile()));
    }
    return error instanceof IOException || error instanceof java.nio.file.InvalidPathException
        ? mistake(String.valueOf(error.getMessage()))
        : null;
  }

  public Exit exit() {
    return exit;
  }
}
