package io.tablewright.backup.storage;

import java.net.URI;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A prefix in an S3 bucket.
 *
 * @param prefix without a slash at either end, or empty
 * @param key the access key, or null for the identity of the process
 * @param encryption the server-side encryption to ask for, or empty
 * @param timeout how long the server may be silent before a request is tried again
 */
public record S3Location(
    @Nullable URI endpoint,
    String region,
    String bucket,
    String prefix,
    @Nullable AccessKey key,
    String encryption,
    String kmsKeyId,
    Duration timeout)
    implements Storage.Location {
  public static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(30);

  /** {@code sessionToken} is empty for a permanent key. */
  public record AccessKey(String id, String secret, String sessionToken) {
    @Override
    public String toString() {
      return "an access key";
    }
  }

  @Override
  public Storage open() {
    return new S3Storage(this);
  }

  @Override
  public String describe() {
    return "s3://" + bucket + (prefix.isEmpty() ? "" : "/" + prefix);
  }
}
