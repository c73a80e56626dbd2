package io.tablewright.mysql.endpoint;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * The hosts that the operator may connect to. Each entry is {@code host}, {@code host:port}, {@code
 * *.domain} or {@code *}.
 */
public record AllowList(List<String> entries) {
  public static final AllowList NONE = new AllowList(List.of());
  public static final AllowList ANY = new AllowList(List.of("*"));

  public boolean permits(String host, int port) {
    String name = host.toLowerCase(Locale.ROOT);
    // An IPv6 address gets brackets, so that its last group cannot be mistaken for a port.
    String bare = name.contains(":") && !name.startsWith("[") ? "[" + name + "]" : name;
    return entries.stream()
        .map(entry -> entry.strip().toLowerCase(Locale.ROOT))
        .anyMatch(
            entry ->
                entry.equals("*")
                    || Stream.of(bare, bare + ":" + port)
                        .anyMatch(
                            form ->
                                entry.startsWith("*.")
                                    ? form.endsWith(entry.substring(1))
                                    : form.equals(entry)));
  }
}
