package io.tablewright.cli.log;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.LogContext;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

class RunLogFileTest {
  @Test
  void aFullLogIsRotatedAndStaysPrivate(@TempDir Path folder) throws IOException {
    Files.write(folder.resolve("run.log"), new byte[11 << 20]);
    Files.writeString(folder.resolve("run.log.1"), "oldest");

    try (RunLogFile _log = new RunLogFile(folder)) {
      LogContext.run(
          "db:3306/shop",
          "orders",
          () -> LoggerFactory.getLogger(RunLogFileTest.class).info("two\nlines {}", "it's {0} 5%"));
    }

    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("run.log", "run.log.1");
    assertThat(folder.resolve("run.log.1")).hasSize(11 << 20);
    assertThat(Files.readString(folder.resolve("run.log")))
        .contains("shard=\"db:3306/shop\" table=\"orders\"", "two\\nlines it's {0} 5%");
    for (String name : List.of("run.log", "run.log.1")) {
      assertThat(Files.getPosixFilePermissions(folder.resolve(name)))
          .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }
  }
}
