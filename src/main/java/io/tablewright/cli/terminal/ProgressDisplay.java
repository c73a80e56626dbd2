package io.tablewright.cli.terminal;

import static java.util.stream.Collectors.joining;

import io.tablewright.binding.text.Texts;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Shows progress: on a terminal as lines that are drawn over, and elsewhere as a line for each
 * change.
 */
public final class ProgressDisplay {
  private static final Duration HEARTBEAT = Duration.ofSeconds(10);

  /** The launcher sets it, if the output is a terminal. */
  private final int columns = Integer.getInteger("tablewright.columns", 0);

  private final PrintWriter out;
  private final Map<String, StatusLine> printed = new HashMap<>();
  private long lastHeartbeat = System.nanoTime();
  private int drawn;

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
        out.println(Texts.line(row.sentence()));
        printed.put(row.namespace() + row.name(), row);
      }
    }
  }

  /** Lines that have scrolled away cannot be drawn over, so what does not fit is counted. */
  private void draw(List<StatusLine> rows) {
    int room = Math.max(4, Integer.getInteger("tablewright.lines", 24) - 2);
    List<String> lines = new ArrayList<>();
    for (StatusLine row : rows) {
      if (lines.size() + 3 > room) {
        lines.add("and %d more".formatted(rows.size() - rows.indexOf(row)));
        break;
      }
      int width = Math.max(5, Math.min(30, columns / 5));
      int filled = row.percent() * width / 100;
      lines.add(
          "%s  %s%s  %s"
              .formatted(
                  row.name(), "█".repeat(filled), "░".repeat(width - filled), row.figures()));
      lines.add("  " + row.phase() + ": " + row.message());
    }
    // With wrapping off, each line takes one row of the terminal, however wide its characters are.
    out.print(
        erase()
            + "\033[?7l"
            + lines.stream().map(line -> Texts.line(line) + "\n").collect(joining())
            + "\033[?7h");
    out.flush();
    drawn = lines.size();
  }

  /** A line that stays, above whatever is drawn next. */
  public synchronized void say(String line) {
    out.println(erase() + Texts.line(line));
    drawn = 0;
  }

  /** The last state, with its message in full. */
  public synchronized void finish(StatusLine row) {
    if (columns > 0) {
      say(row.sentence());
    } else {
      show(List.of(row));
    }
  }

  private String erase() {
    return drawn == 0 ? "" : "\r\033[" + drawn + "A\033[J";
  }
}
