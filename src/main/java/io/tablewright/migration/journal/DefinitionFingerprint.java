package io.tablewright.migration.journal;

import io.tablewright.common.Digests;
import io.tablewright.schema.model.CreateTable;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A digest of a table's definition that is equal for a live table and its scratch copy. Recovery
 * uses it to tell which in-place statements have run. It is stored in the journal, so its input
 * must not change.
 */
public final class DefinitionFingerprint {
  private static final Pattern STORAGE_LOCATION =
      Pattern.compile("/\\*!\\d+ TABLESPACE .*?\\*/ ?| DATA DIRECTORY ?= ?'.*?'");
  private static final Pattern GENERATED_NAME =
      Pattern.compile("^CONSTRAINT `.*?_(ibfk|chk)_(\\d+)`");
  private static final Pattern PARENT = Pattern.compile(" REFERENCES .*");

  private DefinitionFingerprint() {}

  public static String of(CreateTable create) {
    Stream<String> constraints =
        create.elements().stream()
            .filter(line -> line.startsWith("CONSTRAINT "))
            .map(
                line ->
                    PARENT
                        .matcher(GENERATED_NAME.matcher(line).replaceFirst("$1 $2"))
                        .replaceFirst(""))
            .sorted();
    return Digests.of(
        Stream.of(
                create.elements().stream().filter(line -> !line.startsWith("CONSTRAINT ")),
                constraints,
                Stream.of(STORAGE_LOCATION.matcher(create.options()).replaceAll("")))
            .flatMap(lines -> lines)
            .toList());
  }
}
