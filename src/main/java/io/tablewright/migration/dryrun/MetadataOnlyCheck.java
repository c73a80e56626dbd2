package io.tablewright.migration.dryrun;

import io.tablewright.mysql.sql.Sql;
import io.tablewright.schema.ddl.AlterClauses;
import io.tablewright.schema.model.Column;
import io.tablewright.schema.model.Index;
import io.tablewright.schema.model.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Tells whether a statement that MySQL accepted with ALGORITHM=INPLACE changes only metadata, and
 * so neither rebuilds the table nor builds an index. MySQL has no clause that demands this, so only
 * changes that are known to be harmless pass.
 */
final class MetadataOnlyCheck {
  private static final Pattern HARMLESS_OPTION =
      Pattern.compile(" (COMMENT='([^'\\\\]|\\\\.|'')*+'|STATS_\\w+=\\w+)");

  private MetadataOnlyCheck() {}

  /** Whether the statement adds or drops RANGE or LIST partitions, which moves no row. */
  static boolean editsPartitionList(AlterClauses clauses, Table before) {
    return clauses.addsOrDropsPartitions()
        && (before.create().hasOption("BY", "RANGE") || before.create().hasOption("BY", "LIST"));
  }

  static boolean changesOnlyMetadata(AlterClauses clauses, Table before, Table after) {
    if (editsPartitionList(clauses, before)) {
      return true;
    }
    return !clauses.mayRewriteRows()
        && storage(before).equals(storage(after))
        && before.columns().size() == after.columns().size()
        && before.columns().stream()
            .allMatch(column -> keepsStoredValues(column, clauses, before, after))
        && before.identifyingKeys().stream()
            .limit(1)
            .map(MetadataOnlyCheck::shape)
            .toList()
            .equals(
                after.identifyingKeys().stream().limit(1).map(MetadataOnlyCheck::shape).toList())
        && addsNoIndex(before, after);
  }

  private static String storage(Table table) {
    return HARMLESS_OPTION.matcher(table.create().options()).replaceAll("");
  }

  /**
   * Whether the column's stored values stay as they are. A new length needs no check: MySQL accepts
   * it in place only if the stored bytes stay, as for a longer VARCHAR.
   */
  private static boolean keepsStoredValues(
      Column old, AlterClauses clauses, Table before, Table after) {
    Column next = after.columns().get(old.position());
    boolean indexed =
        before.indexes().stream()
            .anyMatch(index -> !index.plain() || index.columns().contains(old));
    return clauses.newNameOf(old.name()).filter(next.name()::equalsIgnoreCase).isPresent()
        && old.nullable() == next.nullable()
        && old.isAutoIncrement() == next.isAutoIncrement()
        && old.type().name().equals(next.type().name())
        && (!indexed || old.type().collation().equals(next.type().collation()))
        && (!(old.isGenerated() || next.isGenerated())
            || old.definition().equals(next.definition()));
  }

  /**
   * Whether every index existed before. An index that is more than a list of columns must have
   * exactly the same definition.
   */
  private static boolean addsNoIndex(Table before, Table after) {
    List<Object> unmatched =
        new ArrayList<>(before.indexes().stream().map(index -> identity(index, before)).toList());
    return after.indexes().stream().allMatch(index -> unmatched.remove(identity(index, after)));
  }

  private static Object identity(Index index, Table table) {
    return index.plain()
        ? shape(index)
        : table.create().elements().stream()
            .filter(line -> line.contains("KEY " + Sql.name(index.name()) + " "))
            .toList();
  }

  private static Object shape(Index index) {
    return List.of(
        index.unique(),
        index.parts().stream().map(part -> part.sql("#" + part.column().position())).toList());
  }
}
