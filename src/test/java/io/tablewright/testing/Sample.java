package io.tablewright.testing;

import java.util.List;
import java.util.stream.IntStream;

/**
 * Cuts a matrix of tests down to what fits CI's time. {@code dev/test} turns that on, and every
 * other way of running a test takes the whole matrix. The choice depends only on names, so each CI
 * run makes the same one.
 */
public final class Sample {
  public static final boolean IS_ON = Boolean.getBoolean("sampled");

  private Sample() {}

  /** Returns all variants or, when sampling, one that is chosen by the hash of the name. */
  public static <T> List<T> oneOf(String name, List<T> variants) {
    return IS_ON && !variants.isEmpty()
        ? List.of(variants.get(Math.floorMod(name.hashCode(), variants.size())))
        : variants;
  }

  /** Returns all items or, when sampling, the first and every nth after it. */
  public static <T> List<T> everyNth(int n, List<T> items) {
    return IntStream.range(0, items.size())
        .filter(i -> !IS_ON || i % n == 0)
        .mapToObj(items::get)
        .toList();
  }

  /** How many random cases to run. */
  public static int count(int inSample, int inFull) {
    return IS_ON ? inSample : inFull;
  }
}
