package io.tablewright.api;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.tablewright.common.Json;
import io.tablewright.move.Mode;
import io.tablewright.move.request.MoveSelection;
import io.tablewright.transfer.job.Cutover;
import io.tablewright.transfer.throttle.Throttle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a {@link ShardMove} moves. {@link WorkSpec} describes its controls. */
@ValidationRule(
    value = "self.from.keyspace != self.to.keyspace",
    message = "from and to must name different Keyspaces")
@ValidationRule(
    value = WorkSpec.RETAIN_RULE,
    fieldPath = ".retain",
    message = WorkSpec.RETAIN_MESSAGE)
@ValidationRule(
    value =
        "self.mode == 'Move' || (!has(self.routing) && !self.revert && !(has(self.tenant) &&"
            + " self.tenant.purge))",
    message = "routing, revert and tenant.purge need mode Move")
@ValidationRule(
    value =
        "!has(self.routing) || !has(self.routing.serviceName) || self.allowUnsafe ||"
            + " !(has(self.tenant) || has(self.tables))",
    message =
        "serviceName repoints every client of the Service, and only some rows move. Set allowUnsafe"
            + " if it serves those alone")
@ValidationRule(
    value = "!has(self.rows) || (self.mode == 'Clone' && !has(self.tenant))",
    message = "rows needs mode Clone, and no tenant")
@ValidationRule(
    value = "!has(self.storedPrograms) || self.storedPrograms == 'Leave' || self.mode != 'Verify'",
    message = "storedPrograms: Move needs mode Move or Clone")
@ValidationRule(
    value =
        "!has(self.databases) || (self.mode == 'Move' && !has(self.tables) && !has(self.tenant))",
    message = "databases needs mode Move, and neither tables nor tenant")
public record ShardMoveSpec(
    @JsonPropertyDescription("Where the rows are now. Frozen once work has started.") @Required
        Side from,
    @JsonPropertyDescription(
            "Where the rows go. Missing tables are created there. Frozen once work has started.")
        @Required
        Side to,
    @JsonPropertyDescription(
            "Move fences the source. Clone leaves it in service. Verify only compares two existing"
                + " copies. Frozen once work has started.")
        @Default("Move")
        Mode mode,
    @JsonPropertyDescription(
            "Which tables are moved. By default, all. Frozen once work has started.")
        @Nullable Tables tables,
    @JsonPropertyDescription("Moves only the rows of one tenant.") @Nullable TenantSpec tenant,
    @JsonPropertyDescription("By table, how rows that the move did not write are compared.")
        @Size(max = 1024)
        @Nullable Map<String, Comparison> compare,
    @JsonPropertyDescription(
            "Reads the bulk of the copy from the first replica of each source shard that lists one."
                + " Changes and verification always use the primary.")
        @Default("false")
        boolean readFromReplica,
    @JsonPropertyDescription(
            "How applications are told of the new shards. By default, they are not told.")
        @Nullable RoutingSpec routing,
    @JsonPropertyDescription(
            "Within retain, takes the move back with every write made since. Unfinished work is"
                + " cancelled.")
        @Default("false")
        boolean revert,
    boolean allowUnsafe,
    boolean suspend,
    boolean cancel,
    int attempt,
    String retain,
    @Nullable List<String> dependsOn,
    Approval approval,
    Copy copy,
    Throttle throttle,
    Cutover cutover,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable StatusHookSpec statusHook,
    @JsonPropertyDescription(
            "By table, which rows a clone takes, and which columns it masks. Frozen once work has"
                + " started.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Size(max = 1024)
        @Nullable Map<String, Rows> rows,
    @JsonPropertyDescription(
            "Move takes the functions, procedures and events along. By default, and with Leave,"
                + " they stay behind. Frozen once work has started.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Nullable StoredPrograms storedPrograms,
    @JsonPropertyDescription(
            "Further databases of the source's server, as names or patterns with * and ?. They move"
                + " in the same cutover, under their own names. Frozen once work has started.")
        @JsonInclude(JsonInclude.Include.NON_NULL)
        @Size(min = 1, max = MoveSelection.MAX_DATABASES)
        @Nullable List<String> databases)
    implements WorkSpec {
  /** A spec without a status hook, filters, masks, stored programs or further databases. */
  public ShardMoveSpec(
      Side from,
      Side to,
      Mode mode,
      @Nullable Tables tables,
      @Nullable TenantSpec tenant,
      @Nullable Map<String, Comparison> compare,
      boolean readFromReplica,
      @Nullable RoutingSpec routing,
      boolean revert,
      boolean allowUnsafe,
      boolean suspend,
      boolean cancel,
      int attempt,
      String retain,
      @Nullable List<String> dependsOn,
      Approval approval,
      Copy copy,
      Throttle throttle,
      Cutover cutover) {
    this(
        from,
        to,
        mode,
        tables,
        tenant,
        compare,
        readFromReplica,
        routing,
        revert,
        allowUnsafe,
        suspend,
        cancel,
        attempt,
        retain,
        dependsOn,
        approval,
        copy,
        throttle,
        cutover,
        null,
        null,
        null,
        null);
  }

  /** What becomes of the source's functions, procedures and events. */
  public enum StoredPrograms {
    Leave,
    Move
  }

  /** The source or the target. */
  public record Side(
      @JsonPropertyDescription("A Keyspace in this namespace.")
          @Required
          @Size(max = 253)
          @Pattern(Names.REFERENCE)
          String keyspace,
      @JsonPropertyDescription("The names of the shards that take part. By default, all.")
          @Size(min = 1, max = 256)
          @Nullable List<String> shards) {
    /** The names of the chosen shards. An empty list means all shards. */
    public List<String> chosen() {
      return requireNonNullElse(shards, List.of());
    }
  }

  /** Which tables are moved, and under which names. */
  public record Tables(
      @JsonPropertyDescription("Names, or patterns with * and ?. By default, every table.")
          @Size(min = 1, max = 4096)
          @Nullable List<String> include,
      @JsonPropertyDescription("Names or patterns of tables and views that stay behind.")
          @Size(max = 4096)
          @Nullable List<String> exclude,
      @JsonPropertyDescription("For each table that gets a new name on the target, that name.")
          @Size(max = 4096)
          @Nullable Map<String, String> rename) {}

  /** The filter and the masks of one cloned table. */
  public record Rows(
      @JsonPropertyDescription(
              "An SQL condition on the source's row. By default, every row is taken.")
          @Size(min = 1, max = 8000)
          @Nullable String where,
      @JsonPropertyDescription("For each masked column, an SQL expression over the source's row.")
          @Size(max = 1024)
          @Nullable Map<String, String> set) {}

  /** The columns of one table that are ignored or decompressed when rows are compared. */
  public record Comparison(
      @JsonPropertyDescription("Columns that are not compared.") @Size(max = 1024)
          @Nullable List<String> ignoreColumns,
      @JsonPropertyDescription(
              "Columns in Snappy's block format, which are compared by their content.")
          @Size(max = 1024)
          @Nullable List<String> snappyColumns) {}

  @Override
  public List<String> change() {
    String selection =
        Json.writeWithoutNulls(
            Arrays.asList(
                from,
                to,
                mode,
                tables,
                tenant == null
                    ? null
                    : Arrays.asList(tenant.column(), tenant.texts(), tenant.tables())));
    List<String> parts = new ArrayList<>(List.of(selection));
    if (rows != null) {
      parts.add(Json.writeWithoutNulls(rows));
    }
    if (storedPrograms == StoredPrograms.Move) {
      parts.add("storedPrograms");
    }
    if (databases != null) {
      parts.add("databases " + Json.write(databases));
    }
    return parts;
  }

  @Override
  public List<String> keyspaces() {
    return List.of(from.keyspace(), to.keyspace());
  }

  @Override
  public boolean reverts() {
    return revert;
  }

  @Override
  public boolean repeats() {
    return mode == Mode.Verify;
  }
}
