package io.tablewright.backup.format;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.tablewright.schema.model.ForeignKey;
import io.tablewright.schema.model.StoredProgram;
import io.tablewright.schema.model.Trigger;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The definitions of one shard.
 *
 * @param database the source's name, which definitions may mention
 * @param views in an order in which they can be created
 * @param programs the functions, procedures and events. Each event has the status DISABLE
 */
public record BackupSchema(
    @JsonProperty("database") String database,
    @JsonProperty("tables") List<StoredTable> tables,
    @JsonProperty("views") List<StoredView> views,
    @JsonProperty("programs") List<StoredProgram> programs) {
  /**
   * One table.
   *
   * @param id names the table's files. A new base gets a new id
   * @param digest changes with whatever needs a new base
   * @param elements the columns, indexes and constraints of SHOW CREATE TABLE
   * @param rowIndex for a table without a key, the index that stands in for it
   * @param lossyJson whether the hashes take a binary value in a JSON document for a string
   * @param byHand the statements for a load without Tablewright, which no restore runs
   */
  public record StoredTable(
      @JsonProperty("id") String id,
      @JsonProperty("name") String name,
      @JsonProperty("digest") String digest,
      @JsonProperty("elements") List<String> elements,
      @JsonProperty("options") String options,
      @JsonProperty("columns") List<String> columns,
      @JsonProperty("rowIndex") @Nullable String rowIndex,
      @JsonProperty("lossyJson") boolean lossyJson,
      @JsonProperty("foreignKeys") List<ForeignKey> foreignKeys,
      @JsonProperty("triggers") List<Trigger> triggers,
      @JsonProperty("byHand") Statements byHand) {
    public StoredTable withId(String other) {
      return new StoredTable(
          other,
          name,
          digest,
          elements,
          options,
          columns,
          rowIndex,
          lossyJson,
          foreignKeys,
          triggers,
          byHand);
    }
  }

  /** {@code load} and {@code delete} read the file that is named FILE in them. */
  public record Statements(
      @JsonProperty("create") String create,
      @JsonProperty("load") String load,
      @JsonProperty("delete") String delete,
      @JsonProperty("triggers") List<StoredProgram> triggers) {}

  /** A view, with its CREATE statement. */
  public record StoredView(
      @JsonProperty("name") String name, @JsonProperty("create") String create) {}
}
