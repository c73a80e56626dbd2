package io.tablewright.schema.key;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;

/**
 * The values of a key's columns, each in the one spelling that {@link KeyPart} gives it, joined by
 * commas. Equal texts are the same row, but so may different ones be: only MySQL compares keys.
 */
public record Key(@JsonProperty("text") String text) {
  public static Key of(List<String> values) {
    return new Key(String.join(",", values));
  }

  public List<String> values() {
    return List.of(text.split(",", -1));
  }
}
