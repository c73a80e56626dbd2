package io.tablewright.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The packaged build still has each released name, flag, setting and public Java member. */
class ReleasedInterfacesIT {
  private static final String RELEASES = "io.tablewright.compatibility.PinFiles#releases";

  @AutoClose private static PackagedBuild build;
  @AutoClose private static ProductJar jar;

  @BeforeAll
  static void openBuild() throws IOException {
    build = PackagedBuild.today();
    jar = new ProductJar(build);
  }

  static void assertOffers(Set<String> today, Path pinFile) {
    List<String> pinned = PinFiles.read(pinFile).lines().toList();
    assertThat(pinned).as("%s", pinFile).isNotEmpty();
    assertThat(pinned.stream().filter(line -> !today.contains(line)))
        .as("what %s has and this build lacks. Released interfaces may only be added to", pinFile)
        .isEmpty();
  }

  @ParameterizedTest
  @MethodSource(RELEASES)
  void commandsFlagsAndExitCodesRemain(Path release) {
    assertOffers(CommandLineSurface.of(build), release.resolve("command-line.txt"));
  }

  @ParameterizedTest
  @MethodSource(RELEASES)
  void settingsAndChartValuesRemain(Path release) {
    assertOffers(SettingsSurface.of(build, jar.classes()), release.resolve("settings.txt"));
  }

  @ParameterizedTest
  @MethodSource(RELEASES)
  void publicJavaMembersRemain(Path release) {
    assertOffers(JavaApiSurface.of(jar.classes()), release.resolve("java-api.txt"));
  }

  @ParameterizedTest
  @MethodSource(RELEASES)
  void reasonsConditionsAndPhasesRemain(Path release) throws IOException {
    List<String> pinned = PinFiles.read(release.resolve("names.txt")).lines().toList();
    assertThat(pinned).isNotEmpty();
    assertThat(NameSurface.of(jar).missing(pinned)).as("names that this build lacks").isEmpty();
  }

  @Test
  void aRemovedPhaseIsFoundAlthoughAnEventHasItsName() {
    NameSurface names =
        new NameSurface(
            List.of(Set.of("Pending", "Copying"), Set.of("Planned", "Failed")), Set.of("Failed"));
    assertThat(names.missing(List.of("enum Copying Failed Pending", "literal InSync")))
        .containsExactly("Failed", "InSync");
  }

  @Test
  void aRemovedTypeOfASignatureIsFound() {
    List<Class<?>> classes =
        jar.classes().stream().filter(type -> !type.getSimpleName().equals("Strategy")).toList();
    Path pinned = PinFiles.releases().get(0).resolve("java-api.txt");
    assertThatThrownBy(() -> assertOffers(JavaApiSurface.of(classes), pinned))
        .hasMessageContaining("Strategy Direct");
  }

  @Test
  void aRemovedSettingIsFound() {
    Path pinned = PinFiles.releases().get(0).resolve("settings.txt");
    assertThatThrownBy(() -> assertOffers(SettingsSurface.of(build, List.of()), pinned))
        .hasMessageContaining("setting tablewright.poll-interval");
  }
}
