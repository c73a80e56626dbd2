package io.tablewright.schema.key;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;

/**
 * The key of one row: its column values, each encoded by {@link KeyPart}, joined by commas. Equal
 * texts mean the same row. Different texts may too, as under a case-insensitive collation, so only
 * MySQL compares keys.
 */
public record Key(@JsonProperty("text") String text) {
  /** The encoding of NULL, which the index of a table without a key may hold. */
  public static final String NULL = "null";

  public static Key of(List<String> values) {
    return new Key(String.join(",", values));
  }

  public List<String> values() {
    return List.of(text.split(",", -1));
  }
}
