package io.tablewright.bench;

import java.util.Arrays;

/** Draws a benchmark's median times as bars, with a line from the fastest to the slowest run. */
final class BarChart {
  private static final int LEFT = 220;
  private static final int LONGEST_BAR = 420;
  private static final int ROW = 30;

  private BarChart() {}

  static String svg(BenchResults results) {
    double scale =
        LONGEST_BAR
            / results.runs().keySet().stream()
                .flatMapToDouble(
                    toolName -> Arrays.stream(results.values(toolName, Measurement.SECONDS)))
                .max()
                .orElse(1);
    StringBuilder bars = new StringBuilder();
    int y = 44;
    for (String toolName : results.runs().keySet()) {
      double[] seconds = results.values(toolName, Measurement.SECONDS);
      long right = LEFT + Math.round(seconds[seconds.length - 1] * scale);
      bars.append(
          """
          <text x="%d" y="%d" text-anchor="end">%s</text>
          <rect x="%d" y="%d" width="%d" height="20" fill="%s"/>
          <path d="M%d %d H%d" stroke="#1f2328"/>
          <text x="%d" y="%2$d">%s s</text>
          """
              .formatted(
                  LEFT - 10,
                  y + 15,
                  toolName,
                  LEFT,
                  y,
                  Math.round(BenchResults.median(seconds) * scale),
                  toolName.startsWith("Tablewright") ? "#2f81f7" : "#afb8c1",
                  LEFT + Math.round(seconds[0] * scale),
                  y + 10,
                  right,
                  right + 8,
                  Measurement.SECONDS.format(BenchResults.median(seconds))));
      y += ROW;
    }
    return """
    <svg xmlns="http://www.w3.org/2000/svg" width="720" height="%d" font-family="sans-serif" font-size="14" fill="#1f2328">
    <rect width="100%%" height="100%%" fill="#fff"/>
    <text x="16" y="26" font-weight="bold">%s (shorter is better)</text>
    %s</svg>
    """
        .formatted(y + 6, results.title(), bars);
  }
}
