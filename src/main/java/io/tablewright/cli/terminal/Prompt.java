package io.tablewright.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tablewright.binding.text.Texts;
import java.io.IOException;
import java.util.Optional;

/**
 * Prompts on the terminal through bash, because {@link System#console} is unavailable once the
 * input or the output is redirected.
 */
public final class Prompt {
  private Prompt() {}

  /** Returns the answer, or empty if there is no terminal. A secret answer is not echoed. */
  public static Optional<String> ask(String question, boolean secret) throws IOException {
    String script =
        "[ -t 2 ] && IFS= read -r %s -p \"$0\" </dev/tty && printf %%s \"$REPLY\"%s"
            .formatted(secret ? "-s" : "", secret ? " && echo >&2" : "");
    Process shell =
        new ProcessBuilder("bash", "-c", script, Texts.singleLine(question))
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    String answer = new String(shell.getInputStream().readAllBytes(), UTF_8);
    return shell.onExit().join().exitValue() == 0 ? Optional.of(answer) : Optional.empty();
  }
}
