package io.tablewright.transfer.chunk;

import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.ScannedTable;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/** Splits a large table into key spans of equal width, so that threads can work far apart. */
final class KeySpanSplitter {
  private static final int SPAN_COUNT = 4;

  private KeySpanSplitter() {}

  /**
   * Returns spans that cover all keys. Only a key that starts with an ascending integer can be
   * split without reading the rows. The spans may hold unequal numbers of rows, in which case idle
   * workers join the spans that remain.
   */
  static List<KeySpan> split(ScannedTable table, int chunkRows) {
    KeyPart first = table.source().key().parts().stream().findFirst().orElse(null);
    if (first == null
        || first.column().family() != TypeFamily.INTEGER
        || first.descending()
        || table.table().size().rows() < (long) SPAN_COUNT * chunkRows) {
      return List.of(KeySpan.WHOLE);
    }
    List<String> minAndMax =
        table
            .sources()
            .get(0)
            .read(
                session ->
                    session
                        .first(
                            "SELECT MIN(%1$s), MAX(%1$s) FROM %2$s"
                                .formatted(first.sql(), table.source().fromAnyIndex()),
                            row -> List.of(row.text(0), row.text(1)))
                        .orElseThrow());
    if (minAndMax.contains("")) {
      return List.of(KeySpan.WHOLE);
    }
    BigInteger lowest = new BigInteger(minAndMax.get(0));
    BigInteger step =
        new BigInteger(minAndMax.get(1)).subtract(lowest).divide(BigInteger.valueOf(SPAN_COUNT));
    List<KeySpan> spans = new ArrayList<>();
    KeySpan rest = KeySpan.WHOLE;
    for (int i = 1; i < SPAN_COUNT && step.signum() > 0; i++) {
      Key bound = new Key(lowest.add(step.multiply(BigInteger.valueOf(i))).toString());
      spans.add(rest.until(bound));
      rest = rest.from(bound);
    }
    spans.add(rest);
    return spans;
  }
}
