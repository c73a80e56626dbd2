package io.tablewright.compatibility;

import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lists the commands, flags and exit codes. One completion script shows all commands' flags. */
final class CommandLineSurface {
  private static final Pattern COMMAND = Pattern.compile("function _picocli_(\\w+)\\(\\).*");
  private static final Pattern FLAGS = Pattern.compile("\\s*local (flag|arg)_opts=\"(.+)\"");
  private static final Pattern EXIT_CODE = Pattern.compile("(?m)^ +(\\d+) {2,}\\S");

  private CommandLineSurface() {}

  static Set<String> of(PackagedBuild build) {
    Path state = Path.of("target/home");
    Set<String> lines = new TreeSet<>();
    String command = "";
    for (String line :
        build.commandLine(state, List.of("completion")).succeeds().lines().toList()) {
      Matcher function = COMMAND.matcher(line);
      Matcher flags = FLAGS.matcher(line);
      if (function.matches()) {
        command = function.group(1).replace('_', ' ');
        lines.add(command);
      } else if (flags.matches()) {
        // picocli leaves some of its own flags as ${variable:-flag}.
        for (String flag : flags.group(2).replaceAll("\\$\\{[^:]*:-|['}]", "").split(" ", -1)) {
          lines.add(command + " " + flag + (flags.group(1).equals("arg") ? " VALUE" : ""));
        }
      }
    }
    EXIT_CODE
        .matcher(build.commandLine(state, List.of("--help")).succeeds())
        .results()
        .forEach(code -> lines.add("exit code " + code.group(1)));
    return lines;
  }
}
