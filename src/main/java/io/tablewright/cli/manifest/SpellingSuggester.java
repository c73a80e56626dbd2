package io.tablewright.cli.manifest;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.IntStream;

/** Suggests the known name that is closest to a misspelt one. */
public final class SpellingSuggester {
  private SpellingSuggester() {}

  /**
   * Returns " Did you mean X?" for appending to a message, or an empty text if there are no names.
   */
  public static String hint(String typed, Collection<String> names) {
    return names.stream()
        .min(
            Comparator.comparingInt(
                name -> distance(typed.toLowerCase(Locale.ROOT), name.toLowerCase(Locale.ROOT))))
        .map(name -> " Did you mean " + name + "?")
        .orElse("");
  }

  /** The Levenshtein edit distance. */
  private static int distance(String from, String to) {
    int[] row = IntStream.rangeClosed(0, to.length()).toArray();
    for (int i = 1; i <= from.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j <= to.length(); j++) {
        int replaced = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replaced, 1 + Math.min(row[j], row[j - 1]));
      }
    }
    return row[to.length()];
  }
}
