package io.tablewright.binding.spec;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Hosts that may be reached, each as {@code host}, {@code host:port} or {@code *.domain}, or {@code
 * *}.
 */
public record AllowList(List<String> entries) {
  public static final AllowList NONE = new AllowList(List.of());
  public static final AllowList ANY = new AllowList(List.of("*"));

  public boolean permits(String host, int port) {
    String name = host.toLowerCase(Locale.ROOT);
    // With brackets, so that the last group of an IPv6 address cannot pass for a port.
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
