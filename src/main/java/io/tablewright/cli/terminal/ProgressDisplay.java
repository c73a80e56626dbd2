package io.tablewright.cli.terminal;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.binding.text.Texts;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Shows the progress of work: as bars that are redrawn in place on a terminal, and otherwise as one
 * line for each change.
 *
 * <p>Any thread may call it. Its lock is the last in the lock order: while holding it, this class
 * only prints, and must never log.
 */
public final class ProgressDisplay {
  private static final Duration HEARTBEAT = Duration.ofSeconds(10);

  /**
   * The terminal's width, which the launcher script passes, or zero if the output is not a
   * terminal.
   */
  private final int columns = Integer.getInteger("tablewright.columns", 0);

  private final PrintWriter out;

  /** The last line printed for each work, if the output is not a terminal. */
  @GuardedBy("this")
  private final Map<String, StatusLine> printed = new HashMap<>();

  @GuardedBy("this")
  private long lastHeartbeat = System.nanoTime();

  /** The lines now on the terminal, which the next drawing replaces. */
  @GuardedBy("this")
  private List<String> drawn = List.of();

  public ProgressDisplay(PrintWriter out) {
    this.out = out;
  }

  public synchronized void show(List<StatusLine> rows) {
    if (columns > 0) {
      draw(rows);
      return;
    }
    boolean due = System.nanoTime() - lastHeartbeat > HEARTBEAT.toNanos();
    lastHeartbeat = due ? System.nanoTime() : lastHeartbeat;
    for (StatusLine row : rows) {
      StatusLine last = printed.get(row.namespace() + row.name());
      if (last == null
          || !last.phase().equals(row.phase())
          || !last.message().equals(row.message())
          || (due && last.percent() != row.percent())) {
        out.println(Texts.singleLine(row.sentence()));
        printed.put(row.namespace() + row.name(), row);
      }
    }
  }

  /**
   * Draws as many rows as fit and counts the rest, because lines that scroll away cannot be
   * redrawn.
   */
  @GuardedBy("this")
  private void draw(List<StatusLine> rows) {
    int maxLines = Math.max(4, Integer.getInteger("tablewright.lines", 24) - 2);
    List<String> lines = new ArrayList<>();
    for (StatusLine row : rows) {
      if (lines.size() + 3 > maxLines) {
        lines.add("and %d more".formatted(rows.size() - rows.indexOf(row)));
        break;
      }
      int width = Math.max(5, Math.min(30, columns / 5));
      int filled = row.percent() * width / 100;
      lines.add(
          "%s  %s%s  %s"
              .formatted(
                  row.name(), "█".repeat(filled), "░".repeat(width - filled), row.progressText()));
      lines.add("  " + row.phase() + ": " + row.message());
    }
    drawLines(lines);
  }

  @GuardedBy("this")
  private void drawLines(List<String> lines) {
    // With wrapping off, each line takes one row of the terminal, however wide its characters are.
    out.print(
        erase()
            + "\033[?7l"
            + lines.stream().map(line -> Texts.singleLine(line) + "\n").collect(joining())
            + "\033[?7h");
    out.flush();
    drawn = lines;
  }

  /**
   * Erases the progress, runs {@code print}, and draws the progress again below what it printed.
   */
  public synchronized void whileErased(Runnable print) {
    List<String> lines = drawn;
    out.append(erase()).flush();
    drawn = List.of();
    print.run();
    if (!lines.isEmpty()) {
      drawLines(lines);
    }
  }

  /** Prints a permanent line. The next drawing of the progress appears below it. */
  public synchronized void printLine(String line) {
    out.println(erase() + Texts.singleLine(line));
    drawn = List.of();
  }

  /** Prints the final state permanently, with its whole message. */
  public synchronized void finish(StatusLine row) {
    if (columns > 0) {
      printLine(row.sentence());
    } else {
      show(List.of(row));
    }
  }

  @GuardedBy("this")
  private String erase() {
    return drawn.isEmpty() ? "" : "\r\033[" + drawn.size() + "A\033[J";
  }
}
