package io.tablewright.cli.options;

import io.tablewright.binding.spec.ResourceLookup;
import io.tablewright.binding.spec.TopologyResolver;
import io.tablewright.cli.error.CommandException;
import io.tablewright.cli.manifest.SpellingSuggester;
import io.tablewright.cli.terminal.Prompt;
import io.tablewright.common.Pem;
import io.tablewright.common.TextDecoder;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The options that name one database and its account. They are spelt as in MySQL's client, and
 * override the option file.
 */
public final class MySqlOptions {
  @Option(
      names = {"-h", "--host"},
      paramLabel = "HOST",
      description = "The primary server, in place of a Keyspace.")
  @Nullable String host;

  @Option(
      names = {"-P", "--port"},
      paramLabel = "PORT",
      description = "The server's port, 3306 by default.")
  @Nullable String port;

  @Option(
      names = {"-D", "--database"},
      paramLabel = "NAME",
      description = "The database on that server.")
  @Nullable String database;

  @Option(
      names = {"-u", "--user"},
      paramLabel = "NAME",
      description =
          "The account. Its password comes from TABLEWRIGHT_PASSWORD, MYSQL_PWD, the option file or"
              + " a prompt.")
  @Nullable String user;

  @Option(
      names = {"-p", "--ask-password"},
      description = "Prompts for the password in any case.")
  boolean ask;

  @Option(
      names = "--defaults-file",
      paramLabel = "FILE",
      description =
          "The option file, in place of ~/.my.cnf. Its groups [client] and [tablewright] are read.")
  @Nullable Path defaultsFile;

  @Option(
      names = "--ssl-mode",
      paramLabel = "MODE",
      description = "DISABLED, PREFERRED (the default), REQUIRED, VERIFY_CA or VERIFY_IDENTITY.")
  @Nullable String sslMode;

  @Option(names = "--ssl-ca", paramLabel = "FILE", description = "The certificates to trust.")
  @Nullable String sslCa;

  @Option(names = "--ssl-cert", paramLabel = "FILE", description = "A client certificate.")
  @Nullable String sslCert;

  @Option(
      names = "--ssl-key",
      paramLabel = "FILE",
      description = "The client certificate's private key.")
  @Nullable String sslKey;

  @Option(
      names = "--replica",
      paramLabel = "HOST[:PORT]",
      description = "A replica whose lag throttles the work. May be repeated.")
  List<String> replicas = new ArrayList<>();

  @Option(
      names = "--discover-replicas",
      description =
          "Also watches the replicas and group members that the server reports, with the same"
              + " account.")
  boolean discoverReplicas;

  public boolean isGiven() {
    return host != null || database != null || defaultsFile != null;
  }

  public Endpoint endpoint() throws IOException {
    Path homeOptionFile =
        Path.of(System.getenv().getOrDefault("HOME", System.getProperty("user.home")), ".my.cnf");
    Map<String, String> options =
        defaultsFile != null
            ? OptionFile.read(defaultsFile)
            : Files.exists(homeOptionFile) ? OptionFile.read(homeOptionFile) : new HashMap<>();
    BiConsumer<String, @Nullable String> override =
        (name, value) -> {
          if (value != null) {
            options.put(name, value);
          }
        };
    override.accept("host", host);
    override.accept("port", port);
    override.accept("database", database);
    override.accept("user", user);
    override.accept("ssl-mode", sslMode);
    override.accept("ssl-ca", sslCa);
    override.accept("ssl-cert", sslCert);
    override.accept("ssl-key", sslKey);
    override.accept("password", System.getenv("MYSQL_PWD"));
    override.accept("password", System.getenv("TABLEWRIGHT_PASSWORD"));
    String server = required(options, "host");
    if (server.matches("[^:]*:[^:]*")) {
      throw CommandException.usageError("Give --host the name alone, and the port in --port.");
    }
    String account = options.getOrDefault("user", System.getProperty("user.name"));
    int number = port(options.getOrDefault("port", "3306"));
    Endpoint endpoint =
        new Endpoint(
            server,
            number,
            required(options, "database"),
            account,
            password(options, account + "@" + server),
            tls(options));
    for (String replica : replicas) {
      Matcher parts = Pattern.compile("([^:]*):([^:]*)").matcher(replica);
      endpoint =
          parts.matches()
              ? endpoint.withReplica(parts.group(1), port(parts.group(2)))
              : endpoint.withReplica(replica, number);
    }
    return discoverReplicas ? endpoint.discoveringReplicas(AllowList.ANY) : endpoint;
  }

  private static String required(Map<String, String> options, String name) {
    return Optional.ofNullable(options.get(name))
        .filter(value -> !value.isEmpty())
        .orElseThrow(() -> CommandException.usageError("Give --%s.".formatted(name)));
  }

  private static int port(String text) {
    if (!text.matches("[1-9]\\d{0,4}") || Integer.parseInt(text) > 65_535) {
      throw CommandException.usageError("'%s' is not a valid port.".formatted(text));
    }
    return Integer.parseInt(text);
  }

  private String password(Map<String, String> options, String account) throws IOException {
    String known = options.get("password");
    if (known != null && !ask) {
      return known;
    }
    Optional<String> typed = Prompt.ask("Password for " + account + ": ", true);
    if (ask && typed.isEmpty()) {
      throw CommandException.usageError(
          "There is no terminal to ask on. Set TABLEWRIGHT_PASSWORD.");
    }
    return typed.orElse("");
  }

  private static Tls tls(Map<String, String> options) throws IOException {
    String typed =
        options.getOrDefault("ssl-mode", options.containsKey("ssl-ca") ? "VERIFY_CA" : "PREFERRED");
    Tls.Mode mode =
        Stream.of(Tls.Mode.values())
            .filter(
                each -> each.name().replace("_", "").equalsIgnoreCase(typed.replaceAll("[-_]", "")))
            .findFirst()
            .orElseThrow(
                () ->
                    CommandException.usageError(
                        "There is no --ssl-mode %s.%s"
                            .formatted(
                                typed,
                                SpellingSuggester.hint(
                                    typed,
                                    Stream.of(Tls.Mode.values()).map(Tls.Mode::name).toList()))));
    if (options.containsKey("ssl-cert") != options.containsKey("ssl-key")) {
      throw CommandException.usageError("Give both --ssl-cert and --ssl-key.");
    }
    return new Tls(
        mode,
        pem(options.get("ssl-ca"), Pem::certificates),
        pem(options.get("ssl-cert"), Pem::certificates),
        pem(options.get("ssl-key"), Pem::privateKey));
  }

  private static String pem(@Nullable String file, Consumer<String> reader) throws IOException {
    if (file == null) {
      return "";
    }
    String text = TextDecoder.decode(Files.readAllBytes(Path.of(file)), file);
    try {
      reader.accept(text);
      return text;
    } catch (IllegalArgumentException e) {
      throw CommandException.usageError(file + " " + e.getMessage() + ".");
    }
  }

  /**
   * The database of these options or, if only a Keyspace is named, its first shard in the cluster.
   */
  public Endpoint endpointOrFirstShard(@Nullable String keyspace, KubeOptions kube)
      throws IOException {
    return keyspace == null || isGiven()
        ? endpoint()
        : new TopologyResolver(ResourceLookup.of(kube.client(), kube.namespace()), AllowList.ANY)
            .named(keyspace)
            .shards()
            .get(0)
            .endpoint();
  }
}
