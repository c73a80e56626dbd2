package io.tablewright.sharding;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The keyspace ids from {@code start}, inclusive, to {@code end}, exclusive. Bounds are compared
 * byte by byte from the left, so trailing zero bytes mean nothing and are dropped.
 *
 * @param start lower-case hex
 * @param end lower-case hex, or empty for no limit
 */
public record KeyRange(String start, String end) {
  public static final KeyRange ALL = new KeyRange("", "");

  private static final Pattern FORM = Pattern.compile("((?:[0-9a-f]{2})*)-((?:[0-9a-f]{2})*)");

  /** Reads {@code start-end}, such as {@code -80} or {@code 80-C0}. */
  public static KeyRange parse(String text) {
    Matcher parts = FORM.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw invalid("'%s' is not a key range.".formatted(text))
          .withRemedy("Write start-end in pairs of hex digits, such as 40-80.");
    }
    KeyRange range =
        new KeyRange(withoutTrailingZeros(parts.group(1)), withoutTrailingZeros(parts.group(2)));
    if (!parts.group(2).isEmpty() && range.start.compareTo(range.end) >= 0) {
      throw invalid("The key range %s is empty.".formatted(text))
          .withRemedy("Its start must be below its end.");
    }
    return range;
  }

  private static String withoutTrailingZeros(String hex) {
    String trimmed = hex;
    while (trimmed.endsWith("00")) {
      trimmed = trimmed.substring(0, trimmed.length() - 2);
    }
    return trimmed;
  }

  public boolean contains(byte[] keyspaceId) {
    String id = HexFormat.of().formatHex(keyspaceId);
    return id.compareTo(start) >= 0 && (end.isEmpty() || id.compareTo(end) < 0);
  }

  /** Throws a {@link Problem} unless every keyspace id belongs to exactly one shard's range. */
  public static void requireFullCoverage(Map<String, KeyRange> shards) {
    List<Map.Entry<String, KeyRange>> ordered = new ArrayList<>(shards.entrySet());
    ordered.sort(Comparator.comparing(shard -> shard.getValue().start));
    String previous = null;
    String covered = "";
    for (Map.Entry<String, KeyRange> shard : ordered) {
      KeyRange range = shard.getValue();
      if (previous != null && (covered.isEmpty() || range.start.compareTo(covered) < 0)) {
        throw invalid(
                "The key ranges of shards %s and %s overlap.".formatted(previous, shard.getKey()))
            .withRemedy("Let one end where the other starts.");
      }
      if (!range.start.equals(covered)) {
        throw gap(new KeyRange(covered, range.start), "before shard " + shard.getKey());
      }
      previous = shard.getKey();
      covered = range.end;
    }
    if (!covered.isEmpty()) {
      throw gap(new KeyRange(covered, ""), "after shard " + previous);
    }
  }

  private static Problem gap(KeyRange gap, String where) {
    return invalid("The key ranges leave a gap at %s, %s.".formatted(gap, where))
        .withRemedy("Add a shard for it, or widen one.");
  }

  private static Problem invalid(String cause) {
    return Problem.waiting(Reason.InvalidKeyRanges, cause);
  }

  /** Part of work ids and plan hashes, so the text must stay as it is. */
  public String identity() {
    return start + "-" + end;
  }

  @Override
  public String toString() {
    return identity();
  }
}
