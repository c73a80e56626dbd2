package io.tablewright.binding.backup;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.StorageSpec;
import io.tablewright.backup.storage.FolderStorage;
import io.tablewright.backup.storage.S3Location;
import io.tablewright.backup.storage.Storage;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;

/**
 * Turns a spec's storage into a location with its credentials, or throws the {@link Problem} that
 * prevents that.
 */
public interface StorageResolver {
  /** Reads a Secret's value, or throws a {@link Problem}. */
  interface Secrets {
    String value(String secretName, String key);
  }

  /**
   * For the command line, where a path is any folder, and S3 may be reached with the user's own
   * identity.
   */
  StorageResolver UNRESTRICTED =
      (spec, _namespace, secrets) ->
          spec.s3() != null
              ? s3(spec.s3(), secrets)
              : new FolderStorage(
                  Path.of(requireNonNull(spec.path())).toAbsolutePath().normalize(), null);

  Storage.Location resolve(StorageSpec spec, String namespace, Secrets secrets);

  static S3Location s3(StorageSpec.S3 spec, Secrets secrets) {
    String secret = spec.secretName();
    return new S3Location(
        spec.endpoint() == null ? null : endpoint(spec.endpoint()),
        spec.region(),
        spec.bucket(),
        prefix(spec),
        secret == null
            ? null
            : new S3Location.AccessKey(
                secrets.value(secret, "AWS_ACCESS_KEY_ID"),
                secrets.value(secret, "AWS_SECRET_ACCESS_KEY"),
                sessionToken(secret, secrets)),
        requireNonNullElse(spec.encryption(), ""),
        requireNonNullElse(spec.kmsKeyId(), ""),
        S3Location.DEFAULT_TIMEOUT);
  }

  static String prefix(StorageSpec.S3 spec) {
    return requireNonNullElse(spec.prefix(), "").replaceFirst("/$", "");
  }

  private static String sessionToken(String secret, Secrets secrets) {
    try {
      return secrets.value(secret, "AWS_SESSION_TOKEN");
    } catch (Problem _permanentKey) {
      return "";
    }
  }

  static URI endpoint(String url) {
    try {
      URI uri = new URI(url).parseServerAuthority();
      if (uri.getHost() != null && uri.getPort() <= 65_535) {
        return uri;
      }
    } catch (URISyntaxException _malformed) {
      // It is refused below, like a URL without a host.
    }
    throw Problem.needsAction(
            Reason.StorageNotAllowed, "The S3 endpoint has no valid host and port.")
        .withRemedy("Write it as https://HOST or https://HOST:PORT.");
  }
}
