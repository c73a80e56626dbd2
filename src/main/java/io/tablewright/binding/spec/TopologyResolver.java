package io.tablewright.binding.spec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;

import io.fabric8.generator.annotation.Required;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.tablewright.api.Condition;
import io.tablewright.api.Keyspace;
import io.tablewright.api.KeyspaceSpec;
import io.tablewright.api.KeyspaceSpec.Credentials;
import io.tablewright.api.KeyspaceSpec.Encryption;
import io.tablewright.api.KeyspaceSpec.ShardSpec;
import io.tablewright.api.KeyspaceSpec.ShardingRules;
import io.tablewright.api.Names;
import io.tablewright.binding.text.ApiErrors;
import io.tablewright.common.Pem;
import io.tablewright.common.Problem;
import io.tablewright.common.Reason;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import io.tablewright.sharding.KeyRange;
import io.tablewright.sharding.Shard;
import io.tablewright.sharding.Sharding;
import io.tablewright.sharding.ShardingFunction;
import io.tablewright.sharding.Topology;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Resolves a Keyspace and its Secrets into a {@link Topology} with addresses, credentials and TLS
 * settings, or throws the {@link Problem} that prevents that. It caches each Secret, so create a
 * new resolver for each reconciliation.
 */
public final class TopologyResolver {
  private static final String AUTHORITY_KEY = "ca.crt";
  private static final String CERTIFICATE_KEY = "tls.crt";
  private static final String PRIVATE_KEY = "tls.key";

  private final ResourceLookup lookup;
  private final AllowList hosts;
  private final String namespace;
  private final Map<String, Secret> secrets = new HashMap<>();

  public TopologyResolver(ResourceLookup lookup, AllowList hosts) {
    this.lookup = lookup;
    this.hosts = hosts;
    namespace = lookup.namespace();
  }

  /** Resolves the Keyspace whether or not it is Ready. */
  public Topology named(String name) {
    return of(keyspace(name).getSpec());
  }

  /** Resolves the Keyspace, or throws a {@link Problem} unless its current generation is Ready. */
  public Topology ready(String name) {
    Keyspace keyspace = keyspace(name);
    Optional<Condition> ready =
        Condition.Type.Ready.in(keyspace.getStatus().conditions())
            .filter(
                condition ->
                    condition.observedGeneration() == keyspace.getMetadata().getGeneration());
    if (ready.filter(Condition::holds).isEmpty()) {
      throw Problem.waiting(
          Reason.KeyspaceNotReady,
          "Keyspace %s is not ready. %s"
              .formatted(name, ready.map(Condition::message).orElse("It is being checked.")));
    }
    return of(keyspace.getSpec());
  }

  private Keyspace keyspace(String name) {
    Keyspace keyspace = lookup.find(Keyspace.class, name);
    if (keyspace == null) {
      throw Problem.waiting(
              Reason.KeyspaceNotFound,
              "There is no Keyspace %s in namespace %s.".formatted(name, namespace))
          .withRemedy("Apply it.");
    }
    return keyspace;
  }

  public Topology of(KeyspaceSpec spec) {
    List<Shard> shards = spec.shards().stream().map(shard -> shard(spec, shard)).toList();
    KeyRange.requireFullCoverage(shards.stream().collect(toMap(Shard::name, Shard::range)));
    return new Topology(
        shards, spec.sharding() == null ? Sharding.NONE : sharding(spec.sharding()));
  }

  private Shard shard(KeyspaceSpec spec, ShardSpec shard) {
    try {
      KeyRange range = shard.keyRange() == null ? KeyRange.ALL : KeyRange.parse(shard.keyRange());
      Credentials account =
          requireNonNull(shard.credentials() != null ? shard.credentials() : spec.credentials());
      Encryption tls = shard.tls() != null ? shard.tls() : spec.tls();
      Endpoint endpoint = endpoint(shard.host(), shard.port(), shard.database(), account, tls);
      for (KeyspaceSpec.ReplicaSpec replica :
          requireNonNullElse(shard.replicas(), List.<KeyspaceSpec.ReplicaSpec>of())) {
        endpoint =
            endpoint.withReplica(
                endpoint(
                    replica.host(),
                    requireNonNullElse(replica.port(), shard.port()),
                    shard.database(),
                    requireNonNullElse(replica.credentials(), account),
                    replica.tls() != null ? replica.tls() : tls));
      }
      if (requireNonNullElse(
          shard.discoverReplicas(), Boolean.TRUE.equals(spec.discoverReplicas()))) {
        endpoint = endpoint.discoveringReplicas(hosts);
      }
      requireAllowed(endpoint);
      endpoint.replicas().forEach(this::requireAllowed);
      return new Shard(shard.name(), range, endpoint);
    } catch (Problem problem) {
      throw inShard(shard.name(), problem);
    }
  }

  private Endpoint endpoint(
      String host, int port, String database, Credentials account, @Nullable Encryption tls) {
    String user = account.username();
    return new Endpoint(
        host,
        port,
        database,
        user != null ? user : secretValue(account.secretName(), account.usernameKey()),
        secretValue(account.secretName(), account.passwordKey()),
        tls == null ? Tls.PREFERRED : tls(tls));
  }

  private void requireAllowed(Endpoint endpoint) {
    if (!hosts.permits(endpoint.host(), endpoint.port())) {
      throw Problem.waiting(
              Reason.HostNotAllowed,
              "%s:%d is not on the operator's allow-list."
                  .formatted(endpoint.host(), endpoint.port()))
          .withRemedy("Have it added to tablewright.mysql-hosts (mysqlHosts in the chart).");
    }
  }

  /** Names the shard in the problem, and makes it a wait, since the Keyspace is checked again. */
  public static Problem inShard(String name, Problem problem) {
    return problem.withContext("Shard %s:".formatted(name)).withSeverity(Problem.Severity.WAIT);
  }

  private Tls tls(Encryption spec) {
    Tls.Mode mode =
        switch (spec.mode()) {
          case Disabled -> Tls.Mode.DISABLED;
          case Preferred -> Tls.Mode.PREFERRED;
          case Required -> Tls.Mode.REQUIRED;
          case VerifyCA -> Tls.Mode.VERIFY_CA;
          case VerifyIdentity -> Tls.Mode.VERIFY_IDENTITY;
        };
    String name = spec.secretName();
    if (name == null) {
      return new Tls(mode);
    }
    Set<String> keys = secret(name).getData().keySet();
    boolean hasClientCertificate =
        mode == Tls.Mode.REQUIRED || keys.contains(CERTIFICATE_KEY) || keys.contains(PRIVATE_KEY);
    boolean hasAuthority =
        mode != Tls.Mode.REQUIRED && (!hasClientCertificate || keys.contains(AUTHORITY_KEY));
    return new Tls(
        mode,
        hasAuthority ? pem(name, AUTHORITY_KEY, Pem::certificates) : "",
        hasClientCertificate ? pem(name, CERTIFICATE_KEY, Pem::certificates) : "",
        hasClientCertificate ? pem(name, PRIVATE_KEY, Pem::privateKey) : "");
  }

  /**
   * Returns a Secret's value after checking that {@code reader}, a method of {@link Pem}, can parse
   * it.
   */
  public String pem(String secretName, String key, Consumer<String> reader) {
    String text = secretValue(secretName, key);
    try {
      reader.accept(text);
      return text;
    } catch (IllegalArgumentException e) {
      throw Problem.waiting(
              Reason.SecretIncomplete,
              "The key %s of Secret %s %s.".formatted(key, secretName, e.getMessage()))
          .withRemedy("Replace it.");
    }
  }

  private static Sharding sharding(ShardingRules rules) {
    Map<String, String> columns = new HashMap<>();
    Set<String> references = new HashSet<>();
    if (rules.tables() != null) {
      rules
          .tables()
          .forEach(
              (table, rule) -> {
                if (rule.column() == null) {
                  references.add(table);
                } else {
                  columns.put(table, rule.column());
                }
              });
    }
    return new Sharding(
        ShardingFunction.named(rules.function().name()),
        requireNonNullElse(rules.column(), ""),
        columns,
        references);
  }

  /**
   * Returns a Secret's value, without the byte-order mark and the line ending that an editor or
   * {@code echo} adds.
   */
  public String secretValue(String secretName, String key) {
    String encoded = secret(secretName).getData().get(key);
    if (encoded == null) {
      throw Problem.waiting(
              Reason.SecretIncomplete, "Secret %s has no key %s.".formatted(secretName, key))
          .withRemedy("Add it.");
    }
    return new String(Base64.getDecoder().decode(encoded), UTF_8)
        .replaceAll("\\A\\uFEFF|[\\r\\n]+\\z", "");
  }

  private Secret secret(String name) {
    return secrets.computeIfAbsent(name, this::read);
  }

  private Secret read(String name) {
    Secret secret;
    try {
      secret = lookup.find(Secret.class, name);
    } catch (KubernetesClientException e) {
      if (!ApiErrors.isRefusal(e)) {
        throw e;
      }
      throw Problem.waiting(
              Reason.SecretNotFound,
              "Secret %s cannot be read: %s.".formatted(name, ApiErrors.rootMessage(e)))
          .withRemedy("Let the operator get it.");
    }
    if (secret == null) {
      throw Problem.waiting(
              Reason.SecretNotFound,
              "There is no Secret %s in namespace %s.".formatted(name, namespace))
          .withRemedy("Create it, labelled %s=true.".formatted(Names.CREDENTIALS_LABEL));
    }
    if (!"true".equals(secret.getMetadata().getLabels().get(Names.CREDENTIALS_LABEL))) {
      throw Problem.waiting(
              Reason.SecretNotLabelled,
              "Secret %s is not labelled for use by Keyspaces.".formatted(name))
          .withRemedy(
              "Run kubectl -n %s label --overwrite secret %s %s=true."
                  .formatted(namespace, name, Names.CREDENTIALS_LABEL));
    }
    return secret;
  }
}
