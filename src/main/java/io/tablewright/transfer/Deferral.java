package io.tablewright.transfer;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.function.BooleanSupplier;

/** Whether a target's ordinary indexes are built after the copy. The names are part of the API. */
public enum Deferral {
  /** For a large table, unless a replica would be held up by the build. */
  @JsonProperty("Auto")
  Auto,
  @JsonProperty("Always")
  Always,
  @JsonProperty("Never")
  Never;

  /** Below this row count, dropping and building indexes costs more than it saves. */
  private static final long MIN_ROWS = 50_000;

  /** Whether a table's indexes are deferred. Replicas would lag for the duration of the build. */
  public boolean appliesTo(long rows, BooleanSupplier hasReplicas) {
    return switch (this) {
      case Always -> true;
      case Never -> false;
      case Auto -> rows >= MIN_ROWS && !hasReplicas.getAsBoolean();
    };
  }
}
