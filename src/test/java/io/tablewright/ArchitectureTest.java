package io.tablewright;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** From the top down. A package may import only from the rows below its own. */
  private static final List<List<String>> LAYERS =
      List.of(
          List.of("operator", "cli"),
          List.of("binding"),
          List.of("api"),
          List.of("script", "backup"),
          List.of("migration", "move"),
          List.of("transfer"),
          List.of("schema", "sharding"),
          List.of("ledger"),
          List.of("mysql"),
          List.of("common"));

  /** More would not be taken in at a glance. The resources of the API must stay in one package. */
  private static final int MOST_CLASSES_IN_A_FOLDER = 16;

  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("io.tablewright");

  private static String[] packages(Stream<String> names) {
    return names.map(name -> "io.tablewright." + name + "..").toArray(String[]::new);
  }

  @Test
  void everyClassIsInALayer() {
    classes()
        .that()
        .doNotHaveSimpleName("package-info")
        .should()
        .resideInAnyPackage(packages(LAYERS.stream().flatMap(List::stream)))
        .check(PRODUCT);
  }

  @Test
  void packagesImportOnlyFromBelow() {
    for (int row = 0; row < LAYERS.size(); row++) {
      for (String name : LAYERS.get(row)) {
        Stream<String> notBelow =
            LAYERS.stream()
                .limit(row + 1)
                .flatMap(List::stream)
                .filter(other -> !other.equals(name));
        noClasses()
            .that()
            .resideInAnyPackage(packages(Stream.of(name)))
            .should()
            .dependOnClassesThat()
            .resideInAnyPackage(packages(notBelow))
            .check(PRODUCT);
      }
    }
  }

  @Test
  void noPackagesImportEachOther() {
    slices().matching("io.tablewright.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  /** A cycle can also run through a folder's subfolders, without any two packages being in one. */
  @Test
  void noFoldersImportEachOtherThroughTheirSubfolders() {
    for (int depth = 3; depth <= 5; depth++) {
      slices().assignedFrom(foldersAt(depth)).should().beFreeOfCycles().check(PRODUCT);
    }
  }

  private static SliceAssignment foldersAt(int depth) {
    return new SliceAssignment() {
      @Override
      public SliceIdentifier getIdentifierOf(JavaClass type) {
        return type.getPackageName().startsWith("io.tablewright.")
            ? SliceIdentifier.of(
                Stream.of(type.getPackageName().split("\\.")).limit(depth).collect(joining(".")))
            : SliceIdentifier.ignore();
      }

      @Override
      public String getDescription() {
        return "folders at depth " + depth;
      }
    };
  }

  @Test
  void noTwoClassesShareAName() {
    assertThat(topLevelClasses().map(JavaClass::getSimpleName)).doesNotHaveDuplicates();
  }

  @Test
  void aFolderHoldsFewClassesAndSaysWhatTheyAreFor() {
    Map<String, Long> sizes =
        topLevelClasses().collect(groupingBy(JavaClass::getPackageName, Collectors.counting()));
    assertThat(sizes)
        .allSatisfy(
            (name, size) -> {
              assertThat(Path.of("src/main/java", name.replace('.', '/'), "package-info.java"))
                  .exists();
              assertThat(name.equals("io.tablewright.api") || size <= MOST_CLASSES_IN_A_FOLDER)
                  .as("%s has %d classes", name, size)
                  .isTrue();
            });
  }

  private static Stream<JavaClass> topLevelClasses() {
    return PRODUCT.stream()
        .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"));
  }

  @Test
  void theEngineKnowsNothingOfKubernetes() {
    noClasses()
        .that()
        .resideOutsideOfPackages(packages(Stream.of("operator", "cli", "binding", "api")))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.fabric8..", "io.javaoperatorsdk..", "io.quarkus..")
        .check(PRODUCT);
  }

  @Test
  void theOperatorSendsNoSqlOfItsOwn() {
    noClasses()
        .that()
        .resideInAnyPackage(packages(Stream.of("operator", "cli", "binding", "api")))
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.sql\\..*|io\\.tablewright\\.(mysql\\.connection\\.(Session|Database)|ledger\\.OwnedDatabase)")
        .check(PRODUCT);
  }
}
