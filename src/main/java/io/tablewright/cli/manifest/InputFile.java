package io.tablewright.cli.manifest;

import io.tablewright.common.TextDecoder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The name and content of a manifest or SQL file that was given to a command. */
public final class InputFile {
  private static final Pattern KNOWN_FILE_NAME = Pattern.compile("(?is)[^.].*\\.(ya?ml|json|sql)");

  /** The start of SQL: a comment, or a first word that is not a YAML key. */
  private static final Pattern SQL_START =
      Pattern.compile("(?i)--(?!-(\\s|$))|/\\*|;|[a-z]++(?=\\h|[;(`]|$)(?!\\h*+:)");

  private final String name;
  private final byte[] bytes;

  public InputFile(String name, byte[] bytes) {
    this.name = name;
    this.bytes = bytes;
  }

  public String name() {
    return name;
  }

  /**
   * Reads the named files. A folder stands for the manifests and SQL files in and below it, sorted
   * by name. A dash stands for the standard input.
   */
  public static List<InputFile> read(List<String> names) throws IOException {
    List<InputFile> inputs = new ArrayList<>();
    for (String name : names) {
      if (name.equals("-")) {
        inputs.add(new InputFile("standard input", System.in.readAllBytes()));
      } else {
        add(Path.of(name), inputs);
      }
    }
    return inputs;
  }

  private static void add(Path path, List<InputFile> inputs) throws IOException {
    if (!Files.isDirectory(path)) {
      inputs.add(new InputFile(path.normalize().toString(), Files.readAllBytes(path)));
      return;
    }
    try (Stream<Path> entries = Files.list(path)) {
      for (Path entry : entries.sorted().toList()) {
        String name = entry.getFileName().toString();
        if (Files.isDirectory(entry, java.nio.file.LinkOption.NOFOLLOW_LINKS)
            ? !name.startsWith(".")
            : KNOWN_FILE_NAME.matcher(name).matches()) {
          add(entry, inputs);
        }
      }
    }
  }

  /**
   * The decoded content. Throws a {@code Problem} that names the first byte which cannot be
   * decoded.
   */
  public String text() {
    return TextDecoder.decode(bytes, name);
  }

  /** False for a pipe, and for a file whose name does not tell SQL from manifests. */
  public boolean hasKnownExtension() {
    return KNOWN_FILE_NAME.matcher("x" + name).matches();
  }

  /**
   * Whether the file holds SQL, judged by its extension or else by its first line. Lines with # are
   * skipped, because SQL and YAML both have such comments.
   */
  public boolean isSql() {
    return name.toLowerCase(Locale.ROOT).endsWith(".sql")
        || (!hasKnownExtension()
            && text()
                .lines()
                .map(line -> line.replace('\u00A0', ' ').strip())
                .filter(line -> !line.isEmpty() && !line.startsWith("#"))
                .limit(1)
                .anyMatch(line -> SQL_START.matcher(line).lookingAt()));
  }
}
