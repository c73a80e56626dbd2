package io.tablewright.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What {@code schema dump} writes for a database with stored programs. */
class DumpCommandTest {
  @AutoClose
  private final TestDatabase database =
      MySqlServer.shared(MySqlServer.Version.DEFAULT).createDatabase().withProgramGrants();

  @TempDir Path folder;

  private String dump(String... options) throws IOException {
    Path account =
        Files.writeString(folder.resolve("my.cnf"), "[client]\npassword=" + MySqlServer.PASSWORD);
    List<String> arguments =
        new ArrayList<>(
            List.of(
                "schema",
                "dump",
                "--defaults-file",
                account.toString(),
                "-h",
                MySqlServer.HOST,
                "-P",
                String.valueOf(database.server().port()),
                "-u",
                database.name(),
                "-D",
                database.name()));
    arguments.addAll(List.of(options));
    return run(arguments.toArray(String[]::new));
  }

  private static String run(String... arguments) {
    StringWriter output = new StringWriter();
    PrintWriter writer = new PrintWriter(output, true);
    assertThat(Tablewright.commandLine().setOut(writer).setErr(writer).execute(arguments))
        .as("%s", output)
        .isZero();
    return output.toString();
  }

  @Test
  void addsTheProgramsAndTheFieldOnlyOnRequest() throws IOException {
    database.execute(
        """
        CREATE TABLE t (id BIGINT PRIMARY KEY);
        CREATE TRIGGER stamp BEFORE INSERT ON t FOR EACH ROW BEGIN IF (NEW.id < 0) THEN SET NEW.id = 1; END IF; END;
        CREATE EVENT nightly ON SCHEDULE EVERY 1 DAY DO DO 1\
        """);

    assertThat(dump()).doesNotContain("stamp", "nightly", "storedPrograms");
    String manifest = dump("--stored-programs");
    assertThat(manifest)
        .contains("CREATE TRIGGER `stamp`", "CREATE EVENT `nightly`", "storedPrograms: Manage");
    assertThat(run("lint", Files.writeString(folder.resolve("m.yaml"), manifest).toString()))
        .contains("Errors: 0. Warnings: 0.");
  }
}
