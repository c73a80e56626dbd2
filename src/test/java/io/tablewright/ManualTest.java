package io.tablewright;

import static org.assertj.core.api.Assertions.assertThat;

import io.tablewright.common.Reason;
import io.tablewright.operator.config.Settings;
import io.tablewright.transfer.progress.JobEvent;
import io.tablewright.transfer.throttle.ThrottleState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The manual has what the code has, and no more. */
class ManualTest {
  private static List<String> matches(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1)).toList();
  }

  @Test
  void everyReasonHasAnEntry() throws IOException {
    String page = Files.readString(Path.of("docs/troubleshooting.md"));
    List<String> explained =
        matches("(?m)^\\| (`[^|]+`) \\|[^|]{12,}\\|[^|]{4,}\\|$", page).stream()
            .flatMap(names -> matches("`(\\w+)`", names).stream())
            .toList();
    Stream<Enum<?>> warnings =
        Stream.of(JobEvent.Kind.values()).filter(JobEvent.Kind::isWarning).map(kind -> kind);
    assertThat(explained)
        .containsExactlyInAnyOrderElementsOf(
            Stream.of(
                    Stream.of(Reason.values()),
                    Stream.of(ThrottleState.Cause.values()),
                    warnings,
                    Stream.of(io.tablewright.api.Condition.Type.Drifted))
                .flatMap(some -> some)
                .map(Enum::name)
                .distinct()
                .toList());
  }

  @Test
  void everySettingIsListed() throws IOException {
    String page = Files.readString(Path.of("docs/install.md"));
    assertThat(
            Stream.of(Settings.class, Settings.Election.class)
                .flatMap(type -> Stream.of(type.getDeclaredMethods()))
                .map(
                    method -> method.getName().replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT)))
        .allMatch(name -> Pattern.compile("[`.]" + name + "[`.]").matcher(page).find());
  }

  @Test
  void everyLinkLeadsSomewhere() throws IOException {
    try (Stream<Path> pages = Files.walk(Path.of("docs"))) {
      for (Path page :
          Stream.concat(
                  pages.filter(file -> file.toString().endsWith(".md")),
                  Stream.of(Path.of("./README.md"), Path.of("./CONTRIBUTING.md")))
              .toList()) {
        for (String link : matches("]\\(((?!https?:)[^)]+)\\)", Files.readString(page))) {
          String[] parts = link.split("#");
          Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
          assertThat(target).as("%s in %s", link, page).exists();
          if (parts.length > 1) {
            assertThat(matches("(?m)^#+ (.*)", Files.readString(target)))
                .map(
                    heading ->
                        heading
                            .toLowerCase(Locale.ROOT)
                            .replaceAll("[^-\\w ]", "")
                            .replace(' ', '-'))
                .as("%s in %s", link, page)
                .contains(parts[1]);
          }
        }
      }
    }
  }
}
