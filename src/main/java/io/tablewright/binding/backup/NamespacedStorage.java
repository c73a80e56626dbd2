package io.tablewright.binding.backup;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.StorageSpec;
import io.tablewright.backup.storage.FolderStorage;
import io.tablewright.backup.storage.Storage;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.AllowList;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps each namespace of a cluster to the storage that the installation gives it.
 *
 * @param root the folder under which each namespace has its own, or null if no volume is mounted
 * @param identityPrefixes where a namespace may use the pod's identity, each as {@code
 *     namespace=bucket/prefix}
 */
public record NamespacedStorage(
    @Nullable Path root, AllowList s3Hosts, List<String> identityPrefixes)
    implements StorageResolver {
  @Override
  public Storage.Location resolve(StorageSpec spec, String namespace, Secrets secrets) {
    StorageSpec.S3 s3 = spec.s3();
    if (s3 == null) {
      return folder(requireNonNull(spec.path()), namespace);
    }
    requireAllowedHost(s3);
    if (s3.secretName() == null) {
      requireGranted(s3, namespace);
    }
    return StorageResolver.s3(s3, secrets);
  }

  private Storage.Location folder(String path, String namespace) {
    if (root == null) {
      throw refusal("The operator has no volume for backups.")
          .withRemedy("Use s3, or have tablewright.backup-root set (backups.volume in the chart).");
    }
    if (path.startsWith("/")
        || path.contains("\0")
        || List.of(path.split("/", -1)).contains("..")) {
      throw refusal("The path must lie within the namespace's folder.")
          .withRemedy("Write it without a leading slash and without '..'.");
    }
    Path own = root.toAbsolutePath().resolve(namespace);
    return new FolderStorage(own.resolve(path).normalize(), own);
  }

  private void requireAllowedHost(StorageSpec.S3 s3) {
    URI uri =
        StorageResolver.endpoint(
            requireNonNullElse(
                s3.endpoint(), "https://s3.%s.amazonaws.com".formatted(s3.region())));
    int port = uri.getPort() >= 0 ? uri.getPort() : uri.getScheme().equals("https") ? 443 : 80;
    if (!s3Hosts.permits(uri.getHost(), port)) {
      throw refusal("%s:%d is not on the operator's allow-list.".formatted(uri.getHost(), port))
          .withRemedy("Have it added to tablewright.s3-hosts (backups.s3Hosts in the chart).");
    }
  }

  private void requireGranted(StorageSpec.S3 s3, String namespace) {
    if (s3.endpoint() != null) {
      // Another host would receive the identity's token, or could lead to another bucket.
      throw refusal("The pod's identity is not used with an endpoint.")
          .withRemedy("Give a secretName, or remove the endpoint.");
    }
    String wanted = "%s=%s/%s".formatted(namespace, s3.bucket(), StorageResolver.prefix(s3));
    if (identityPrefixes.stream()
        .noneMatch(granted -> withSlash(wanted).startsWith(withSlash(granted.strip())))) {
      throw refusal(
              "The pod's identity is not granted to this namespace for that bucket and prefix.")
          .withRemedy(
              "Give a secretName, or have %s added to tablewright.s3-identity-prefixes (backups.identityPrefixes in the chart)."
                  .formatted(wanted));
    }
  }

  /** With the slash, a grant of {@code shop} does not cover {@code shop2}. */
  private static String withSlash(String prefix) {
    return prefix.endsWith("/") ? prefix : prefix + "/";
  }

  private static Problem refusal(String cause) {
    return Problem.needsAction(Reason.StorageNotAllowed, cause);
  }
}
