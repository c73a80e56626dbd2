package io.tablewright.transfer.chunk;

import io.tablewright.schema.key.Key;
import io.tablewright.schema.key.KeyPart;
import io.tablewright.schema.model.TypeFamily;
import io.tablewright.transfer.rows.KeySpan;
import io.tablewright.transfer.rows.TableTransfer;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/** Cuts a large table into spans far apart. */
final class KeySpanSplitter {
  private static final int LANES = 4;

  private KeySpanSplitter() {}

  /**
   * Only an integer can be divided without reading the rows. Uneven lanes are shared in the end.
   */
  static List<KeySpan> split(TableTransfer table, int chunkRows) {
    KeyPart first = table.source().key().parts().get(0);
    if (first.column().family() != TypeFamily.INTEGER
        || first.descending()
        || table.table().size().rows() < (long) LANES * chunkRows) {
      return List.of(KeySpan.WHOLE);
    }
    List<String> ends =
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
    if (ends.contains("")) {
      return List.of(KeySpan.WHOLE);
    }
    BigInteger lowest = new BigInteger(ends.get(0));
    BigInteger step =
        new BigInteger(ends.get(1)).subtract(lowest).divide(BigInteger.valueOf(LANES));
    List<KeySpan> spans = new ArrayList<>();
    KeySpan rest = KeySpan.WHOLE;
    for (int lane = 1; lane < LANES && step.signum() > 0; lane++) {
      Key bound = new Key(lowest.add(step.multiply(BigInteger.valueOf(lane))).toString());
      spans.add(rest.until(bound));
      rest = rest.from(bound);
    }
    spans.add(rest);
    return spans;
  }
}
