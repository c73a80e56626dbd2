package io.tablewright.backup.format;

/** A number of rows, with the sum of their hashes modulo 2^64. */
public record HashTotal(long rows, long hashSum) {
  public static final HashTotal NONE = new HashTotal(0, 0);

  public HashTotal plus(HashTotal other) {
    return new HashTotal(rows + other.rows, hashSum + other.hashSum);
  }
}
