package io.tablewright.transfer.rows;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;
import org.jspecify.annotations.Nullable;

/** The keys after one bound and up to another. A null bound is no limit. */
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

  public KeySpan until(@Nullable Key bound) {
    return new KeySpan(after, bound);
  }

  public KeySpan from(Key bound) {
    return new KeySpan(bound, upTo);
  }
}
