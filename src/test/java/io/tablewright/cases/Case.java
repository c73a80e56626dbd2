package io.tablewright.cases;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * One test case from the SQL files in the test resources. The expected result is whatever MySQL
 * gives when it runs the same statements directly on a twin database.
 *
 * @param setup creates and fills the tables
 * @param migrate the schema change
 * @param during the writes made while the job runs
 * @param after the writes made after the cutover
 */
record Case(
    String name, int minVersion, String setup, String migrate, String during, String after) {
  static List<Case> all() {
    return texts("cases").stream().map(Case::parse).toList();
  }

  /**
   * The text of each case in a resource folder, starting with the case's name. {@code -Dcase=REGEX}
   * selects cases by name.
   */
  static List<String> texts(String folder) {
    try (Stream<Path> files = Files.list(Path.of("src/test/resources", folder))) {
      List<String> cases = new ArrayList<>();
      for (Path file : files.filter(path -> path.toString().endsWith(".sql")).sorted().toList()) {
        Stream.of(Files.readString(file).split("(?m)^-- case: ")).skip(1).forEach(cases::add);
      }
      Pattern wanted = Pattern.compile(System.getProperty("case", ".*"));
      return cases.stream()
          .filter(found -> wanted.matcher(found.lines().findFirst().orElseThrow()).matches())
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Case parse(String text) {
    Matcher needs = Pattern.compile("(?m)^-- needs: (\\d+)\\.(\\d+)\\.(\\d+)").matcher(text);
    return new Case(
        text.lines().findFirst().orElseThrow(),
        needs.find()
            ? Integer.parseInt(needs.group(1)) * 10_000
                + Integer.parseInt(needs.group(2)) * 100
                + Integer.parseInt(needs.group(3))
            : 0,
        section(text, "setup"),
        section(text, "migrate"),
        section(text, "during"),
        section(text, "after"));
  }

  static String section(String text, String name) {
    Matcher section =
        Pattern.compile(
                "(?ms)^-- " + name + "\n(.*?)(?=^-- (?:migrate|during|after|likewise)$|\\z)")
            .matcher(text);
    return section.find() ? section.group(1).strip() : "";
  }

  /** The name of the table that is altered, as SQL. */
  String table() {
    Matcher table = Pattern.compile("ALTER TABLE (`(?:[^`]|``)+`|\\w+)").matcher(migrate);
    assertThat(table.find()).isTrue();
    return table.group(1);
  }

  /** This case in the format of the case files. */
  String text() {
    return "-- case: %s\n-- setup\n%s\n-- migrate\n%s\n-- during\n%s\n"
        .formatted(name, setup, migrate, during);
  }

  @Override
  public String toString() {
    return name;
  }

  /** The cases that no route from or to an older server takes. */
  static List<Case> needingNewest() {
    return all().stream().filter(testCase -> testCase.minVersion() >= 90000).toList();
  }
}
