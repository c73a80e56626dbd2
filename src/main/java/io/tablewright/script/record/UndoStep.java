package io.tablewright.script.record;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.schema.lexer.ProgramHeader;
import io.tablewright.schema.model.StoredProgram;
import org.jspecify.annotations.Nullable;

/**
 * How to take back one part of a script.
 *
 * @param name what the kind says
 * @param program for {@link Kind#PROGRAM}, its type
 * @param previous for {@link Kind#PROGRAM}, what to restore, or null if the part created it
 */
public record UndoStep(
    @JsonProperty("kind") Kind kind,
    @JsonProperty("name") String name,
    @JsonProperty("migration") @Nullable PartId migration,
    @JsonProperty("program") ProgramHeader.@Nullable Type program,
    @JsonProperty("previous") @Nullable StoredProgram previous) {

  /** What the part did. */
  public enum Kind {
    /** It ran as the migration {@code migration}, which has a revert of its own. */
    @JsonProperty("MIGRATION")
    MIGRATION,
    /** It created the table {@code name}, from a query. */
    @JsonProperty("TABLE")
    TABLE,
    /** It created, altered or dropped the stored program {@code name}. */
    @JsonProperty("PROGRAM")
    PROGRAM,
    /** It changed the database's default collation, which was {@code name}. */
    @JsonProperty("COLLATION")
    COLLATION
  }

  public static UndoStep of(Kind kind, String name) {
    return new UndoStep(kind, name, null, null, null);
  }
}
