package io.tablewright.cli.options;

import io.tablewright.common.TextDecoder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads a file such as {@code ~/.my.cnf} by the rules of MySQL's client. */
public final class OptionFile {
  private static final Set<String> GROUPS = Set.of("client", "tablewright");
  private static final Pattern GROUP = Pattern.compile("\\[\\s*(.*?)\\s*].*");
  private static final Pattern OPTION =
      Pattern.compile(
          "([-\\w]+)\\s*=\\s*(?:\"((?:\\\\.|[^\"\\\\])*)\"|'((?:\\\\.|[^'\\\\])*)'|([^#]*?))\\s*(?:#.*)?");
  private static final Pattern ESCAPE = Pattern.compile("\\\\([btnrs\\\\'\"])");

  private OptionFile() {}

  /**
   * The options of the groups [client] and [tablewright]. A later value replaces an earlier one,
   * and !include is not followed.
   */
  public static Map<String, String> read(Path file) throws IOException {
    Map<String, String> options = new HashMap<>();
    boolean inWantedGroup = false;
    for (String line :
        TextDecoder.decode(Files.readAllBytes(file), file.toString())
            .lines()
            .map(String::strip)
            .toList()) {
      Matcher group = GROUP.matcher(line);
      Matcher option = OPTION.matcher(line);
      if (group.matches()) {
        inWantedGroup = GROUPS.contains(group.group(1).toLowerCase(Locale.ROOT));
      } else if (inWantedGroup && option.matches()) {
        String value =
            Stream.of(2, 3, 4)
                .map(option::group)
                .filter(Objects::nonNull)
                .findFirst()
                .orElseThrow();
        options.put(
            option.group(1).replace('_', '-'),
            ESCAPE
                .matcher(value)
                .replaceAll(
                    escape ->
                        Matcher.quoteReplacement(
                            String.valueOf(
                                "\b\t\n\r \\'\"".charAt("btnrs\\'\"".indexOf(escape.group(1)))))));
      }
    }
    return options;
  }
}
