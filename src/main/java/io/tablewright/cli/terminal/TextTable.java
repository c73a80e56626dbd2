package io.tablewright.cli.terminal;

import static java.util.stream.Collectors.joining;

import io.tablewright.binding.text.Texts;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Aligns rows of text in columns, as kubectl does. */
public final class TextTable {
  private TextTable() {}

  public static Stream<String> of(List<List<String>> rows) {
    int[] widths =
        IntStream.range(0, rows.get(0).size())
            .map(
                column ->
                    rows.stream()
                            .mapToInt(row -> Texts.singleLine(row.get(column)).length())
                            .max()
                            .orElse(0)
                        + 3)
            .toArray();
    return rows.stream()
        .map(
            row ->
                IntStream.range(0, widths.length)
                    .mapToObj(
                        column ->
                            ("%-" + widths[column] + "s")
                                .formatted(Texts.singleLine(row.get(column))))
                    .collect(joining())
                    .stripTrailing());
  }
}
