package io.tablewright.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Today's CRDs accept and keep whatever a released CRD did. */
class ReleasedCrdsTest {
  private static final Path MIGRATIONS = Path.of("crds/schemamigrations.tablewright.io-v1.yml");

  private static ObjectNode read(Path crd) {
    return PinFiles.parse(PinFiles.read(crd));
  }

  @ParameterizedTest
  @MethodSource("io.tablewright.compatibility.PinFiles#releases")
  void noFieldIsRemovedOrRestricted(Path release) {
    assertThat(PinFiles.list(release.resolve("crds")))
        .isNotEmpty()
        .allSatisfy(
            crd ->
                assertThat(
                        CrdComparison.breaks(
                            read(crd), read(Path.of("crds").resolve(crd.getFileName()))))
                    .as("breaks of %s", crd)
                    .isEmpty());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          cutover | {properties: {}}                                  | .cutover.hold: removed
          attempt | {type: string}                                    | .attempt: type
          attempt | {minimum: 2}                                      | .attempt: minimum
          retain  | {maxLength: 8}                                    | .retain: maxLength
          retain  | {default: 1h}                                     | .retain: default
          retain  | {pattern: h$}                                     | .retain: pattern
          retain  | {enum: [24h]}                                     | .retain: enum
          strategy | {enum: [Auto, Copy]}                             | .strategy: enum
          cutover | {required: [window]}                              | .cutover: required
          cutover | {x-kubernetes-validations: [{rule: self.hold}]}   | .cutover: x-kubernetes-validations
          renames | {items: {type: string}}                           | .renames[]: type
          dependsOn | {items: {type: string, pattern: ^(Backup)$}}    | .dependsOn[]: pattern
          """)
  void aBreakIsFound(String field, String edit, String expected) {
    assertThat(breaksAfter(field, edit)).contains("v1.spec" + expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          retain   | {maxLength: 64, description: Other words}
          strategy | {enum: [Auto, Copy, Direct, Another]}
          """)
  void aLooserSchemaIsNoBreak(String field, String edit) {
    assertThat(breaksAfter(field, edit)).isEmpty();
  }

  private static List<String> breaksAfter(String field, String edit) {
    ObjectNode edited = read(MIGRATIONS);
    edited
        .withObject("/spec/versions/0/schema/openAPIV3Schema/properties/spec/properties/" + field)
        .setAll(PinFiles.parse(edit));
    return CrdComparison.breaks(read(MIGRATIONS), edited);
  }
}
