package io.tablewright.bench;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** The measurements of one benchmark: for each tool's name, one map for each run. */
record BenchResults(String title, Map<String, List<Map<Measurement, Double>>> runs) {
  BenchResults(String title) {
    this(title, new LinkedHashMap<>());
  }

  void add(String toolName, Map<Measurement, Double> figures) {
    runs.computeIfAbsent(toolName, _name -> new ArrayList<>()).add(figures);
  }

  /** The tool's measurements from all its runs, in ascending order. */
  double[] values(String toolName, Measurement figure) {
    return runs.get(toolName).stream()
        .filter(run -> run.containsKey(figure))
        .mapToDouble(run -> run.get(figure))
        .sorted()
        .toArray();
  }

  static double median(double[] sorted) {
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }

  /** A table of medians. For the time it adds the range, and the ratio to the first tool's time. */
  String markdown() {
    List<Measurement> figures =
        Stream.of(Measurement.values())
            .skip(1)
            .filter(
                figure ->
                    runs.keySet().stream()
                        .anyMatch(toolName -> values(toolName, figure).length > 0))
            .toList();
    StringBuilder text = new StringBuilder("### " + title + "\n\n| | Seconds | Ratio |");
    figures.forEach(figure -> text.append(' ').append(figure.heading).append(" |"));
    text.append("\n|").append("---|".repeat(3 + figures.size())).append('\n');
    for (String toolName : runs.keySet()) {
      double[] seconds = values(toolName, Measurement.SECONDS);
      double first = median(values(runs.keySet().iterator().next(), Measurement.SECONDS));
      text.append("| ")
          .append(toolName)
          .append(" | ")
          .append(Measurement.SECONDS.format(median(seconds)));
      if (seconds.length > 1) {
        text.append(
            " (%s–%s)"
                .formatted(
                    Measurement.SECONDS.format(seconds[0]),
                    Measurement.SECONDS.format(seconds[seconds.length - 1])));
      }
      text.append(String.format(Locale.ROOT, " | %.2f |", median(seconds) / first));
      for (Measurement figure : figures) {
        double[] values = values(toolName, figure);
        text.append(values.length == 0 ? "" : " " + figure.format(median(values))).append(" |");
      }
      text.append('\n');
    }
    return text.toString();
  }
}
