package io.tablewright.schema.program;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.schema.lexer.ProgramHeader;
import java.util.Locale;

/** Identifies a stored program within a database. The ledger stores this record as JSON. */
public record ProgramName(
    @JsonProperty("type") ProgramHeader.Type type, @JsonProperty("name") String name) {
  /** The same for names that differ only in letter case. The ledger stores it. */
  public String key() {
    return toString().toLowerCase(Locale.ROOT);
  }

  @Override
  public String toString() {
    return type.name().toLowerCase(Locale.ROOT) + " " + name;
  }
}
