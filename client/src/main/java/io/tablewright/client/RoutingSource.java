package io.tablewright.client;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;

/** Where {@code routing.json} is read from. {@link ConfigMapSource} reads it from Kubernetes. */
@FunctionalInterface
public interface RoutingSource extends AutoCloseable {
  /**
   * The document's current text, or nothing if none has been published. It must be cheap, because
   * it is called twice a second, and before each retry.
   */
  Optional<String> read() throws IOException;

  @Override
  default void close() {}

  /**
   * A file, such as the one that {@code tablewright run --routing-file} writes. A ConfigMap that is
   * mounted as a file can lag by a minute, during which writes are refused.
   */
  static RoutingSource file(Path path) {
    return () -> {
      try {
        return Optional.of(Files.readString(path));
      } catch (NoSuchFileException _unpublished) {
        return Optional.empty();
      }
    };
  }
}
