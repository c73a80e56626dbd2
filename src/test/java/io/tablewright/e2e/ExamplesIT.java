package io.tablewright.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Writer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The manifests in examples/tasks do what their guides say. */
class ExamplesIT extends EndToEnd {
  private static final Path FOLDER = Path.of("examples/tasks");

  private final TestDatabase shop = namespace.database();
  private final Set<String> tried = new HashSet<>();

  /** Returns the last resource of the file. */
  private AppliedResource apply(String name) throws IOException {
    tried.add(name);
    return Stream.of(Files.readString(FOLDER.resolve(name)).split("(?m)^---$"))
        .map(namespace::apply)
        .reduce((_first, last) -> last)
        .orElseThrow();
  }

  @Test
  void eachOneWorks() throws IOException {
    shop.execute(
        "CREATE TABLE orders ("
            + Writer.COLUMNS
            + "); INSERT INTO orders VALUES (1, 2, 3, 'kept')");
    namespace.keyspace("shop", shop);

    AppliedResource night = apply("night-shift.yaml");
    night.awaitReason("DependencyMissing");
    apply("several-statements.yaml").awaitReady();
    assertThat(shop.tables()).contains("gifts", "wishes");
    night.awaitCondition("Verified").edit("{cutover: {window: null}}").awaitReady();

    AppliedResource drop = apply("drop-and-revert.yaml").awaitReady();
    assertThat(shop.query("SELECT * FROM orders")).containsExactly(List.of("1", "2", "3", "0"));
    shop.execute("INSERT INTO orders (id, customer_id, revision) VALUES (4, 5, 6)");
    drop.edit("{revert: true}").awaitPhase("Reverted");
    night.edit("{revert: true}").awaitPhase("Reverted");

    AppliedResource approved = apply("approval.yaml");
    approved.awaitReason("ApprovalRequired");
    approved
        .edit("{approval: {plan: '%s'}}".formatted(approved.text("/status/plan/hash")))
        .awaitReady();

    AppliedResource declared = apply("declarative.yaml");
    assertThat(declared.awaitReason("UnsafeChange")).contains("drops column gift");
    declared.edit("{allowUnsafe: true}").awaitReady();
    assertThat(shop.query("SELECT id, customer_id, revision, remark FROM orders"))
        .containsExactlyInAnyOrder(
            List.of("1", "2", "3", "kept"), Arrays.asList("4", "5", "6", null));
    assertThat(FOLDER.toFile().list()).containsExactlyInAnyOrderElementsOf(tried);
  }
}
