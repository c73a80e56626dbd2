package io.tablewright.transfer.checkpoint;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.tablewright.common.Json;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Holds a runner's latest checkpoint. The JSON that an earlier runner left is parsed when it is
 * first needed, and a newer checkpoint is serialised only when a status asks for it.
 */
public final class CheckpointStore {
  /** Null while {@link #checkpoint} has not been serialised. */
  @GuardedBy("this")
  private @Nullable String json;

  /** Null while {@link #json} has not been parsed, or if it is empty or damaged. */
  @GuardedBy("this")
  private @Nullable Checkpoint checkpoint;

  /** {@code json} is the checkpoint of an earlier status, or empty. */
  public CheckpointStore(String json) {
    this.json = json;
  }

  /** Whether no pipeline has started. A damaged checkpoint still shows that one has. */
  public synchronized boolean isEmpty() {
    return json != null && json.isEmpty();
  }

  /** Returns the checkpoint, or throws as {@link Checkpoint#parse} does. */
  public synchronized Optional<Checkpoint> load() {
    if (checkpoint == null && json != null) {
      checkpoint = Checkpoint.parse(json).orElse(null);
    }
    return Optional.ofNullable(checkpoint);
  }

  public synchronized void save(Checkpoint latest) {
    if (!latest.equals(checkpoint)) {
      checkpoint = latest;
      json = null;
    }
  }

  public synchronized void clear() {
    checkpoint = null;
    json = "";
  }

  /** The checkpoint as a status stores it, or an empty text. */
  public synchronized String json() {
    if (json == null) {
      json = Json.write(requireNonNull(checkpoint));
    }
    return json;
  }
}
