package io.tablewright.migration.columns;

import io.tablewright.schema.model.Column;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Lists the data that a table change discards, as phrases for the plan. A change with any loss
 * needs {@code allowUnsafe}.
 */
public final class DataLosses {
  private DataLosses() {}

  public static List<String> of(ColumnMapping mapping) {
    return Stream.concat(
            ofColumns(mapping).stream(),
            mapping.source().partitions().stream()
                .filter(mapping::discards)
                .map(partition -> "discards the rows of partition " + partition.name()))
        .toList();
  }

  public static List<String> ofColumns(ColumnMapping mapping) {
    List<String> losses = new ArrayList<>();
    for (Column column : mapping.source().columns()) {
      Optional<Column> target = mapping.targetColumn(column);
      if (!column.isGenerated() && target.isEmpty()) {
        losses.add("drops column " + column);
      } else if (!column.isGenerated() && target.orElseThrow().isGenerated()) {
        losses.add("replaces the values of column " + column);
      }
    }
    rounded(mapping).forEach(conversion -> losses.add(describeRounding(conversion)));
    return losses;
  }

  /** The conversions in which MySQL may silently round or truncate a value. */
  public static Stream<ColumnConversion> rounded(ColumnMapping mapping) {
    return mapping.conversions().stream()
        .filter(conversion -> conversion.mayRoundOrCut(mapping.isStrict()));
  }

  public static String describeRounding(ColumnConversion conversion) {
    return "may round or cut " + conversion;
  }
}
