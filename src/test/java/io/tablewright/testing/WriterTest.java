package io.tablewright.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.testing.MySqlServer.Version;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Other tests rely on {@link Writer} to detect lost and wrong rows. This checks that it does. */
@Tag("server")
class WriterTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "DELETE FROM orders LIMIT 1",
        "UPDATE orders SET revision = revision + 1 LIMIT 1",
        "INSERT INTO orders VALUES (1000000, 1, 0, NULL)"
      })
  void noticesOneWrongRow(String damage) {
    try (TestDatabase database = MySqlServer.shared(Version.DEFAULT).createDatabase();
        Writer writer = Writer.on(database, "orders").createTable().seed(50).start()) {
      writer.awaitCommits(30);
      writer.assertMatches(database);

      database.execute(damage);

      assertThatThrownBy(() -> writer.assertMatches(database)).hasMessageContaining("acknowledged");
    }
  }

  @Test
  void keepsAnExactRecordWhileItsServerIsKilled() {
    try (MySqlServer server = MySqlServer.start(Version.DEFAULT);
        TestDatabase even = server.createDatabase();
        TestDatabase odd = server.createDatabase();
        Writer writer = Writer.on(customer -> customer % 2 == 0 ? even : odd, "orders")) {
      writer.createTable().seed(50).pace(Duration.ZERO).start().awaitCommits(100);
      server.restart();
      writer.awaitCommits(100);

      writer.assertMatches(even, odd);
      assertThat(writer.errors()).isNotEmpty();
      assertThat(writer.read(odd)).allMatch(order -> order.customer() % 2 == 1);
    }
  }
}
