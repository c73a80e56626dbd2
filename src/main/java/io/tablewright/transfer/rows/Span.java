package io.tablewright.transfer.rows;

import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyShape;

import com.fasterxml.jackson.annotation.JsonProperty;
import org.jspecify.annotations.Nullable;

/** The keys after one bound and up to another. A null bound is no limit. */
public record Span(
    @JsonProperty("after") @Nullable Key after, @JsonProperty("upTo") @Nullable Key upTo)
    implements Selection {
  public static final Span WHOLE = new Span(null, null);

  @Override
  public String where(KeyShape key) {
    return "(%s AND %s)"
        .formatted(
            after == null ? "TRUE" : key.after(after), upTo == null ? "TRUE" : key.upTo(upTo));
  }

  public Span until(@Nullable Key bound) {
    return new Span(after, bound);
  }

  public Span from(Key bound) {
    return new Span(bound, upTo);
  }
}
