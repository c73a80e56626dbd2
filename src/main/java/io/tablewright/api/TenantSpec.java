package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.IntOrString;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Selects the rows of one tenant for a {@link ShardMove}. */
public record TenantSpec(
    @JsonPropertyDescription(
            "The column that holds the tenant, in the tables that have no rule of their own. Frozen"
                + " once work has started.")
        @Required
        @Size(min = 1, max = 64)
        String column,
    @JsonPropertyDescription(
            "The tenant's values: integers, text, or quoted bytes such as \"0xCAFE\". Frozen once"
                + " work has started.")
        @Required
        @Size(min = 1, max = 256)
        List<IntOrString> values,
    @JsonPropertyDescription(
            "By name, the tables that are tied to the tenant in another way. Frozen once work has"
                + " started.")
        @Size(max = 1024)
        @Nullable Map<String, Rule> tables,
    @JsonPropertyDescription(
            "Names or patterns of the tables whose own triggers may fire for the rows that the move"
                + " writes or purges.")
        @Size(max = 1024)
        @Nullable List<String> triggersMayFire,
    @JsonPropertyDescription(
            "Whether the tenant's rows are deleted from the source once retain has passed.")
        @Default("false")
        boolean purge) {

  /** How one table is tied to the tenant. */
  @ValidationRule(
      value =
          "(has(self.column) ? 1 : 0) + (has(self.joins) ? 1 : 0) + (self.reference ? 1 : 0) == 1",
      message = "set one of column, joins and reference: true")
  public record Rule(
      @JsonPropertyDescription("This table's own tenant column.") @Size(min = 1, max = 64)
          @Nullable String column,
      @JsonPropertyDescription(
              "Whether the target needs the whole table. The two copies are compared, and rows that"
                  + " the target lacks are copied.")
          @Default("false")
          boolean reference,
      @JsonPropertyDescription(
              "The joins that lead from the tenant's rows to this table's rows. Other"
                  + " tenants may share those rows, so they are never fenced or purged.")
          @Size(min = 1, max = 16)
          @Nullable List<Join> joins) {}

  /** A join from a table with a tenant column to a table without one. */
  public record Join(
      @JsonPropertyDescription("A table that has a tenant column.")
          @Required
          @Size(min = 1, max = 64)
          String table,
      @JsonPropertyDescription("The column of the joined table that refers to this table.")
          @Required
          @Size(min = 1, max = 64)
          String from,
      @JsonPropertyDescription("The column of this table that equals from.")
          @Required
          @Size(min = 1, max = 64)
          String to) {}

  /** The values as text, each once. */
  public List<String> texts() {
    return values.stream().map(value -> String.valueOf(value.getValue())).distinct().toList();
  }
}
