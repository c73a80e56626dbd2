package io.tablewright.transfer.rows;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import org.jspecify.annotations.Nullable;

/**
 * A range of keys, from {@code after} (exclusive) to {@code upTo} (inclusive). A null bound leaves
 * that end open. Stored in the checkpoint.
 */
public record KeySpan(
    @JsonProperty("after") @Nullable Key after, @JsonProperty("upTo") @Nullable Key upTo)
    implements RowSelection {
  public static final KeySpan WHOLE = new KeySpan(null, null);

  @Override
  public String where(KeyShape key) {
    return "(%s AND %s)"
        .formatted(
            after == null ? "TRUE" : key.after(after), upTo == null ? "TRUE" : key.upTo(upTo));
  }

  /** Returns this span with another upper bound. */
  public KeySpan until(@Nullable Key bound) {
    return new KeySpan(after, bound);
  }

  /** Returns the part of this span that follows the bound. */
  public KeySpan from(Key bound) {
    return new KeySpan(bound, upTo);
  }

  /** Formats the bounds for a log line. */
  public String describe() {
    return "(%s, %s]"
        .formatted(after == null ? "start" : after.text(), upTo == null ? "end" : upTo.text());
  }
}
