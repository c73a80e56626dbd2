package io.tablewright.schema.program;

import io.tablewright.schema.lexer.ProgramHeader;
import java.util.Locale;

/** Identifies a stored program within a database. */
public record ProgramName(ProgramHeader.Type type, String name) {
  /** The same for names that differ only in letter case. The ledger stores it. */
  public String key() {
    return toString().toLowerCase(Locale.ROOT);
  }

  @Override
  public String toString() {
    return type.name().toLowerCase(Locale.ROOT) + " " + name;
  }
}
