package io.tablewright.ledger;

import io.tablewright.common.Digests;
import java.util.List;

/**
 * What the ledger knows a piece of work by. It is the same whenever the same change is applied
 * under the same name, whatever became of the resource in between.
 *
 * @param change a digest of the change itself
 */
public record WorkId(String kind, String namespace, String name, String change) {
  /** The namespace of work that is only planned, and so claims no table. No cluster has it. */
  public static final String PREVIEW = "(plan)";

  private static final String REVERSAL = ":revert";

  boolean isPreview() {
    return namespace.equals(PREVIEW);
  }

  /** The work that takes this one back. */
  public WorkId reversal() {
    return new WorkId(kind, namespace, name, change + REVERSAL);
  }

  public boolean isReversal() {
    return change.endsWith(REVERSAL);
  }

  /** The work that this reversal takes back. */
  public WorkId reversed() {
    return new WorkId(
        kind, namespace, name, change.substring(0, change.length() - REVERSAL.length()));
  }

  /** A short form, safe in the name of a table. */
  public String id() {
    return Digests.of(List.of(kind, namespace, name, change));
  }

  @Override
  public String toString() {
    return kind + " " + namespace + "/" + name;
  }
}
