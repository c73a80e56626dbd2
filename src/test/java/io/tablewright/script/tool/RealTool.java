package io.tablewright.script.tool;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.script.folder.VersionFormat;
import io.tablewright.testing.MySqlServer;
import io.tablewright.testing.TestDatabase;
import io.tablewright.testing.Tool;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;

/** The real program of a migration tool, as {@code dev/setup migrators} installs it. */
public enum RealTool {
  FLYWAY(VersionFormat.Flyway, "flyway"),
  GOLANG_MIGRATE(VersionFormat.GolangMigrate, "migrate"),
  GOOSE(VersionFormat.Goose, "goose"),
  DBMATE(VersionFormat.Dbmate, "dbmate");

  private final VersionFormat format;
  private final String program;

  RealTool(VersionFormat format, String program) {
    this.format = format;
    this.program = program;
  }

  public VersionFormat format() {
    return format;
  }

  /** The command that applies the pending files, with the database's own account. */
  public Tool migrate(TestDatabase database, Path folder, Map<String, String> placeholders) {
    if (this == FLYWAY) {
      return run(
          database,
          folder,
          Stream.concat(
                  placeholders.entrySet().stream()
                      .map(value -> "placeholders." + value.getKey() + "=" + value.getValue()),
                  Stream.of("migrate"))
              .toArray(String[]::new));
    }
    Tool tool = run(database, folder, this == DBMATE ? "migrate" : "up");
    placeholders.forEach(tool::with);
    return tool;
  }

  /** Any of the tool's commands. */
  public Tool run(TestDatabase database, Path folder, String... command) {
    assertThat(MySqlServer.cache().resolve("bin").resolve(program))
        .as("what dev/setup migrators installs")
        .exists();
    String name = database.name();
    String account = name + ":" + MySqlServer.PASSWORD;
    String address = MySqlServer.HOST + ":" + database.server().port();
    String files = folder.toAbsolutePath().toString();
    String goAddress = "%s@tcp(%s)/%s".formatted(account, address, name);
    Stream<String> options =
        switch (this) {
          case FLYWAY ->
              Stream.of(
                  "url=jdbc:mysql://%s/%s".formatted(address, name),
                  "user=" + name,
                  "password=" + MySqlServer.PASSWORD,
                  "locations=filesystem:" + files);
          case GOLANG_MIGRATE -> Stream.of("-path", files, "-database", "mysql://" + goAddress);
          case GOOSE ->
              Stream.of("-dir", files, "mysql", goAddress + "?parseTime=true&multiStatements=true");
          case DBMATE ->
              Stream.of(
                  "--no-dump-schema",
                  "--migrations-dir",
                  files,
                  "--url",
                  "mysql://%s@%s/%s".formatted(account, address, name));
        };
    return Tool.of(program, Stream.concat(options, Stream.of(command)).toArray(String[]::new));
  }
}
