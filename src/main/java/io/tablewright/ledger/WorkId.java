package io.tablewright.ledger;

import io.tablewright.common.Digests;
import java.util.List;

/**
 * Identifies work in the ledger. Applying the same change under the same name gives the same id,
 * even if the resource was deleted in between. That is how a completed change is kept from running
 * twice.
 *
 * @param change a digest of the change itself
 */
public record WorkId(String kind, String namespace, String name, String change) {
  /**
   * The namespace under which {@code tablewright plan} runs, in which work claims no tables. It is
   * not a valid Kubernetes name, so it cannot collide with real work.
   */
  public static final String PREVIEW = "(plan)";

  private static final String REVERT_SUFFIX = ":revert";

  public boolean isPreview() {
    return namespace.equals(PREVIEW);
  }

  /** The id under which the revert of this work runs. */
  public WorkId revertId() {
    return new WorkId(kind, namespace, name, change + REVERT_SUFFIX);
  }

  public boolean isRevert() {
    return change.endsWith(REVERT_SUFFIX);
  }

  /** The id of the work that this revert undoes. */
  public WorkId originalId() {
    return new WorkId(
        kind, namespace, name, change.substring(0, change.length() - REVERT_SUFFIX.length()));
  }

  /**
   * Twelve hex digits, used as the key of the ledger's rows and in the names of tables and locks.
   */
  public String id() {
    return Digests.of(List.of(kind, namespace, name, change));
  }

  @Override
  public String toString() {
    return kind + " " + namespace + "/" + name;
  }
}
