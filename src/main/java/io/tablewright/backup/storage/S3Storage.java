package io.tablewright.backup.storage;

import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.RetryableException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.urlconnection.UrlConnectionHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.model.CommonPrefix;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.utils.io.LengthAwareInputStream;

/** Storage in S3. The SDK retries each request a few times, and the runner retries the job. */
final class S3Storage implements Storage {
  private static final Logger LOG = LoggerFactory.getLogger(S3Storage.class);
  private static final int PART_BYTES = 8 << 20;
  private static final int PRECONDITION_FAILED = 412;

  /**
   * A request that sends data may take this many timeouts, since a blocked write has none of its
   * own.
   */
  private static final int TIMEOUTS_PER_REQUEST = 10;

  private final S3Location location;
  private final S3Client client;

  S3Storage(S3Location location) {
    this.location = location;
    S3ClientBuilder builder =
        S3Client.builder()
            .region(Region.of(location.region()))
            .credentialsProvider(credentials(location.key()))
            .httpClientBuilder(
                UrlConnectionHttpClient.builder()
                    .connectionTimeout(location.timeout())
                    .socketTimeout(location.timeout()))
            .overrideConfiguration(
                settings ->
                    settings.apiCallAttemptTimeout(
                        location.timeout().multipliedBy(TIMEOUTS_PER_REQUEST)))
            // Many other S3 servers refuse the SDK's own checksums. The manifests have each file's.
            .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
            .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED);
    if (location.endpoint() != null) {
      builder.endpointOverride(location.endpoint()).forcePathStyle(true);
    }
    client = builder.build();
  }

  private static AwsCredentialsProvider credentials(S3Location.@Nullable AccessKey key) {
    if (key == null) {
      return DefaultCredentialsProvider.builder().build();
    }
    return StaticCredentialsProvider.create(
        key.sessionToken().isEmpty()
            ? AwsBasicCredentials.create(key.id(), key.secret())
            : AwsSessionCredentials.create(key.id(), key.secret(), key.sessionToken()));
  }

  private String keyOf(String path) {
    return location.prefix().isEmpty() ? path : location.prefix() + "/" + path;
  }

  private static @Nullable String orNull(String text) {
    return text.isEmpty() ? null : text;
  }

  private PutObjectRequest.Builder putRequest(String path) {
    return PutObjectRequest.builder()
        .bucket(location.bucket())
        .key(keyOf(path))
        .serverSideEncryption(orNull(location.encryption()))
        .ssekmsKeyId(orNull(location.kmsKeyId()));
  }

  @Override
  public void put(String path, Path file) {
    on(
        path,
        () -> {
          if (Files.size(file) <= PART_BYTES) {
            client.putObject(putRequest(path).build(), file);
          } else {
            putInParts(keyOf(path), file);
          }
          return true;
        });
  }

  private void putInParts(String key, Path file) throws IOException {
    String bucket = location.bucket();
    String upload =
        client
            .createMultipartUpload(
                request ->
                    request
                        .bucket(bucket)
                        .key(key)
                        .serverSideEncryption(orNull(location.encryption()))
                        .ssekmsKeyId(orNull(location.kmsKeyId())))
            .uploadId();
    try {
      List<CompletedPart> parts = new ArrayList<>();
      long size = Files.size(file);
      for (long from = 0; from < size; from += PART_BYTES) {
        int number = parts.size() + 1;
        String tag =
            client
                .uploadPart(
                    request -> request.bucket(bucket).key(key).uploadId(upload).partNumber(number),
                    partOf(file, from, Math.min(PART_BYTES, size - from)))
                .eTag();
        parts.add(CompletedPart.builder().partNumber(number).eTag(tag).build());
      }
      client.completeMultipartUpload(
          request ->
              request
                  .bucket(bucket)
                  .key(key)
                  .uploadId(upload)
                  .multipartUpload(all -> all.parts(parts)));
    } catch (SdkException e) {
      try {
        client.abortMultipartUpload(request -> request.bucket(bucket).key(key).uploadId(upload));
      } catch (SdkException _alsoFailed) {
        LOG.warn("The parts of {} stay in the bucket until a lifecycle rule removes them", key);
      }
      throw e;
    }
  }

  /** Each retry reads the part from the file again, so that no part is held in the heap. */
  private static RequestBody partOf(Path file, long from, long length) {
    return RequestBody.fromContentProvider(
        () -> {
          try {
            return new LengthAwareInputStream(
                Channels.newInputStream(FileChannel.open(file).position(from)), length);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        length,
        "application/octet-stream");
  }

  @Override
  public boolean create(String path, byte[] content) {
    return on(
        path,
        () -> {
          try {
            client.putObject(
                putRequest(path).ifNoneMatch("*").build(), RequestBody.fromBytes(content));
            return true;
          } catch (S3Exception e) {
            if (e.statusCode() != PRECONDITION_FAILED) {
              throw e;
            }
            return false;
          }
        });
  }

  @Override
  public boolean get(String path, Path into) {
    return on(
        path,
        () -> {
          try {
            return client.getObject(
                request -> request.bucket(location.bucket()).key(keyOf(path)),
                (_response, content) -> {
                  try (OutputStream copy = Files.newOutputStream(into)) {
                    content.transferTo(copy);
                    return true;
                  } catch (IOException e) {
                    throw RetryableException.create(String.valueOf(e.getMessage()), e);
                  }
                });
          } catch (NoSuchKeyException _missing) {
            return false;
          }
        });
  }

  @Override
  public List<String> list(String folder) {
    String prefix = keyOf(folder.isEmpty() ? "" : folder + "/");
    return on(
        folder,
        () ->
            client
                .listObjectsV2Paginator(
                    request -> request.bucket(location.bucket()).prefix(prefix).delimiter("/"))
                .stream()
                .flatMap(
                    page ->
                        Stream.concat(
                            page.contents().stream().map(S3Object::key),
                            page.commonPrefixes().stream().map(CommonPrefix::prefix)))
                .map(key -> key.substring(prefix.length()).replaceFirst("/$", ""))
                .sorted()
                .toList());
  }

  @Override
  public void delete(String path) {
    on(
        path,
        () -> client.deleteObject(request -> request.bucket(location.bucket()).key(keyOf(path))));
  }

  private interface Request<T> {
    T send() throws IOException;
  }

  private <T> T on(String path, Request<T> request) {
    String subject = "%s/%s cannot be used: ".formatted(location.describe(), path);
    try {
      return request.send();
    } catch (S3Exception e) {
      // The server's own text is not shown, since an endpoint may be any web server.
      String code =
          e.awsErrorDetails() == null ? "" : String.valueOf(e.awsErrorDetails().errorCode());
      String cause =
          subject
              + "the server answered %d%s."
                  .formatted(e.statusCode(), code.matches("[A-Z][\\w.]{1,60}") ? " " + code : "");
      throw e.statusCode() >= 500 || e.isThrottlingException()
          ? Problem.waiting(Reason.StorageUnavailable, cause)
          : Problem.needsAction(Reason.StorageUnavailable, cause)
              .withRemedy("Check the bucket, the region, the encryption and the credentials.");
    } catch (SdkException | IOException | UncheckedIOException e) {
      throw Problem.waiting(
          Reason.StorageUnavailable,
          subject + String.valueOf(e.getMessage()).lines().findFirst().orElse("") + ".");
    }
  }

  @Override
  public void close() {
    client.close();
  }
}
