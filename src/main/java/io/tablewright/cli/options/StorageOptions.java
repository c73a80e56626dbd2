package io.tablewright.cli.options;

import static java.util.Objects.requireNonNullElse;

import io.tablewright.api.StorageSpec;
import io.tablewright.backup.storage.Storage;
import io.tablewright.binding.backup.StorageResolver;
import io.tablewright.cli.error.CommandException;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that name a folder or a place in S3. */
public final class StorageOptions {
  private static final Pattern S3_URL = Pattern.compile("(?s)s3://([^/]*)/?(.*)");

  @Option(
      names = "--storage",
      paramLabel = "PLACE",
      description =
          "A folder, or s3://BUCKET/PREFIX. S3 is reached with AWS_ACCESS_KEY_ID and"
              + " AWS_SECRET_ACCESS_KEY, a profile, or the machine's identity.")
  @Nullable String place;

  @Option(
      names = "--s3-endpoint",
      paramLabel = "URL",
      description = "An S3 server other than that of AWS.")
  @Nullable String endpoint;

  @Option(
      names = "--s3-region",
      paramLabel = "NAME",
      description = "The bucket's region. By default, AWS_REGION or us-east-1.")
  @Nullable String region;

  public StorageSpec spec() {
    if (place == null || place.isEmpty()) {
      throw CommandException.usageError("Give --storage.");
    }
    Matcher url = S3_URL.matcher(place);
    if (url.matches()) {
      return new StorageSpec(
          null,
          new StorageSpec.S3(
              endpoint,
              requireNonNullElse(region, System.getenv().getOrDefault("AWS_REGION", "us-east-1")),
              url.group(1),
              url.group(2),
              null,
              null,
              null));
    }
    if (place.contains("://") || endpoint != null || region != null) {
      throw CommandException.usageError(
          "--storage is a folder or s3://BUCKET/PREFIX, and only the latter takes the --s3"
              + " options.");
    }
    return new StorageSpec(Path.of(place).toAbsolutePath().normalize().toString(), null);
  }

  public Storage.Location location() {
    return StorageResolver.UNRESTRICTED.resolve(
        spec(),
        "",
        (name, _key) -> {
          throw new IllegalStateException("The options name no Secret, but got " + name);
        });
  }
}
