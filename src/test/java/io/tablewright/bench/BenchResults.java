package io.tablewright.bench;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** The runs of one race, by entrant. */
record BenchResults(String title, Map<String, List<Map<Figure, Double>>> runs) {
  BenchResults(String title) {
    this(title, new LinkedHashMap<>());
  }

  void add(String entrant, Map<Figure, Double> figures) {
    runs.computeIfAbsent(entrant, _name -> new ArrayList<>()).add(figures);
  }

  /** In ascending order. */
  double[] values(String entrant, Figure figure) {
    return runs.get(entrant).stream()
        .filter(run -> run.containsKey(figure))
        .mapToDouble(run -> run.get(figure))
        .sorted()
        .toArray();
  }

  static double median(double[] sorted) {
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }

  /** Medians, and for the time also the spread and the ratio to the first entrant's. */
  String markdown() {
    List<Figure> figures =
        Stream.of(Figure.values())
            .skip(1)
            .filter(
                figure ->
                    runs.keySet().stream().anyMatch(entrant -> values(entrant, figure).length > 0))
            .toList();
    StringBuilder text = new StringBuilder("### " + title + "\n\n| | Seconds | Ratio |");
    figures.forEach(figure -> text.append(' ').append(figure.heading).append(" |"));
    text.append("\n|").append("---|".repeat(3 + figures.size())).append('\n');
    for (String entrant : runs.keySet()) {
      double[] seconds = values(entrant, Figure.SECONDS);
      double first = median(values(runs.keySet().iterator().next(), Figure.SECONDS));
      text.append("| ")
          .append(entrant)
          .append(" | ")
          .append(Figure.SECONDS.format(median(seconds)));
      if (seconds.length > 1) {
        text.append(
            " (%s–%s)"
                .formatted(
                    Figure.SECONDS.format(seconds[0]),
                    Figure.SECONDS.format(seconds[seconds.length - 1])));
      }
      text.append(String.format(Locale.ROOT, " | %.2f |", median(seconds) / first));
      for (Figure figure : figures) {
        double[] values = values(entrant, figure);
        text.append(values.length == 0 ? "" : " " + figure.format(median(values))).append(" |");
      }
      text.append('\n');
    }
    return text.toString();
  }
}
