package io.tablewright.binding.backup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.api.StorageSpec;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.AllowList;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a namespace may name as its storage. Nothing is opened. */
class NamespacedStorageTest {
  private final NamespacedStorage rules =
      new NamespacedStorage(
          Path.of("/backups"),
          new AllowList(List.of("s3.us-east-1.amazonaws.com", "minio.test:9000")),
          List.of("team=bucket/shop", "other=bucket"));

  private String resolve(StorageSpec spec) {
    return rules.resolve(spec, "team", (_secret, key) -> key).describe();
  }

  private static StorageSpec s3(String endpoint, String bucket, String prefix, String secret) {
    return new StorageSpec(
        null, new StorageSpec.S3(endpoint, "us-east-1", bucket, prefix, secret, null, null));
  }

  private void assertRefused(StorageSpec spec) {
    assertThatThrownBy(() -> resolve(spec))
        .isInstanceOfSatisfying(
            Problem.class,
            problem -> assertThat(problem.reason()).isEqualTo(Reason.StorageNotAllowed));
  }

  @Test
  void aPathStaysInTheNamespacesFolder() {
    assertThat(resolve(new StorageSpec("./a..b//c/", null))).isEqualTo("/backups/team/a..b/c");
    Stream.of("..", "../other", "a/../../other", "/backups/other", "a\0")
        .forEach(path -> assertRefused(new StorageSpec(path, null)));
    assertThatThrownBy(
            () ->
                new NamespacedStorage(null, AllowList.NONE, List.of())
                    .resolve(new StorageSpec("a", null), "team", null))
        .hasMessageContaining("no volume");
  }

  @Test
  void anEndpointMustBeAllowed() {
    assertThat(resolve(s3("http://minio.test:9000", "any", null, "keys"))).isEqualTo("s3://any");
    Stream.of(
            "http://minio.test",
            "http://minio.test.example:9000",
            "http://minio_test:9000",
            "http://minio.test:99999")
        .forEach(endpoint -> assertRefused(s3(endpoint, "any", null, "keys")));
  }

  @Test
  void thePodsIdentityServesOnlyTheGrantedPrefix() {
    assertThat(resolve(s3(null, "bucket", "shop/", null))).isEqualTo("s3://bucket/shop");
    assertThat(resolve(s3(null, "bucket", "shop/nightly", null)))
        .isEqualTo("s3://bucket/shop/nightly");
    Stream.of(
            s3(null, "bucket", "shop2", null),
            s3(null, "bucket", null, null),
            s3(null, "bucket2", "shop", null),
            s3("http://minio.test:9000", "bucket", "shop", null))
        .forEach(this::assertRefused);
  }
}
