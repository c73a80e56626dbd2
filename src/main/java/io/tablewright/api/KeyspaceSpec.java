package io.tablewright.api;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The shards of a {@link Keyspace}, and what they have in common. */
@ValidationRule(
    value = "has(self.credentials) || self.shards.all(shard, has(shard.credentials))",
    message = "set credentials, for the Keyspace or on every shard")
@ValidationRule(
    value = "size(self.shards) == 1 || has(self.sharding)",
    message = "several shards need sharding, to say which of them owns a row")
@ValidationRule(
    value = "size(self.shards) == 1 || self.shards.all(shard, has(shard.keyRange))",
    message = "each of several shards needs a keyRange")
public record KeyspaceSpec(
    @JsonPropertyDescription("The account for the shards that name none of their own.")
        @Nullable Credentials credentials,
    @JsonPropertyDescription(
            "Encryption for the shards that set none of their own. The default mode is Preferred.")
        @Nullable Encryption tls,
    @JsonPropertyDescription("Which shard owns a row. Needed only with several shards.")
        @Nullable ShardingRules sharding,
    @JsonPropertyDescription("The databases that together hold every row.")
        @Required
        @Size(min = 1, max = 256)
        List<ShardSpec> shards,
    @JsonPropertyDescription(
            "Whether replicas and group members that are not listed are found and watched too. They"
                + " are contacted with the shard's account, and only on hosts that the operator"
                + " allows. The default is false.")
        @Nullable Boolean discoverReplicas) {
  /** A Keyspace that watches only its listed replicas. */
  public KeyspaceSpec(
      @Nullable Credentials credentials,
      @Nullable Encryption tls,
      @Nullable ShardingRules sharding,
      List<ShardSpec> shards) {
    this(credentials, tls, sharding, shards, null);
  }

  /** A MySQL account, kept in a Secret. */
  public record Credentials(
      @JsonPropertyDescription(
              "A Secret in this namespace, labelled tablewright.io/credentials=true.")
          @Required
          @Size(max = 253)
          @Pattern(Names.REFERENCE)
          String secretName,
      @JsonPropertyDescription("The Secret's key that holds the user name.")
          @Default("username")
          @Size(min = 1, max = 253)
          String usernameKey,
      @JsonPropertyDescription("The Secret's key that holds the password.")
          @Default("password")
          @Size(min = 1, max = 253)
          String passwordKey,
      @JsonPropertyDescription(
              "The user name itself, for a Secret that has none. It replaces usernameKey.")
          @Size(min = 1, max = 253)
          @Nullable String username) {
    /** An account whose user name is in the Secret. */
    public Credentials(String secretName, String usernameKey, String passwordKey) {
      this(secretName, usernameKey, passwordKey, null);
    }
  }

  /** How connections are encrypted. */
  @ValidationRule(
      value = "!has(self.secretName) || self.mode in ['Required', 'VerifyCA', 'VerifyIdentity']",
      message = "secretName is used only in the modes Required, VerifyCA and VerifyIdentity")
  public record Encryption(
      @JsonPropertyDescription(
              "Disabled never encrypts, Preferred does if the server can, and Required always does."
                  + " VerifyCA also checks who signed the server's certificate, and VerifyIdentity"
                  + " its host name too.")
          @Default("Preferred")
          TlsMode mode,
      @JsonPropertyDescription(
              "A Secret in this namespace, labelled tablewright.io/credentials=true. In the two"
                  + " Verify modes, its key ca.crt holds the PEM certificates to trust in place of"
                  + " the Java runtime's. Its keys tls.crt and tls.key hold a client certificate.")
          @Size(max = 253)
          @Pattern(Names.REFERENCE)
          @Nullable String secretName) {}

  /** The modes of MySQL's own client. */
  public enum TlsMode {
    Disabled,
    Preferred,
    Required,
    VerifyCA,
    VerifyIdentity
  }

  /** How a row's keyspace id is found. */
  public record ShardingRules(
      @JsonPropertyDescription(
              "Maps the sharding column's value to a keyspace id, as the Vitess function of this"
                  + " name does. hash and numeric take integers only.")
          @Default("xxhash")
          FunctionName function,
      @JsonPropertyDescription("The sharding column of the tables that name none of their own.")
          @Size(min = 1, max = 64)
          @Nullable String column,
      @JsonPropertyDescription(
              "By name, the tables that have another sharding column or are reference tables.")
          @Size(max = 4096)
          @Nullable Map<String, TableRule> tables) {}

  /** The sharding functions. */
  public enum FunctionName {
    @JsonProperty("xxhash")
    XXHASH,
    @JsonProperty("hash")
    HASH,
    @JsonProperty("numeric")
    NUMERIC,
    @JsonProperty("binary")
    BINARY,
    @JsonProperty("binary_md5")
    BINARY_MD5
  }

  /** How one table's rows are distributed over the shards. */
  @ValidationRule(
      value = "has(self.column) != self.reference",
      message = "set either column or reference: true")
  public record TableRule(
      @JsonPropertyDescription("This table's sharding column.") @Size(min = 1, max = 64)
          @Nullable String column,
      @JsonPropertyDescription("Whether every shard holds the whole table.") @Default("false")
          boolean reference) {}

  /** One database on one server. */
  @ValidationRule(
      value =
          "!has(self.keyRange) || self.keyRange.matches('^([0-9a-fA-F]{2})*-([0-9a-fA-F]{2})*$')",
      fieldPath = ".keyRange",
      message = "write start-end in pairs of hex digits, such as -80, 40-80 or C0-")
  @ValidationRule(
      value = "self.host.matches('^([-_.a-zA-Z0-9]+|[0-9a-fA-F.]*:[0-9a-fA-F.]*:[0-9a-fA-F:.]*)$')",
      fieldPath = ".host",
      message = "write a host name or an IP address alone, and the port in port")
  public record ShardSpec(
      @JsonPropertyDescription(
              "The shard's name in conditions and in the routing. Unique in the Keyspace.")
          @Default("main")
          @Size(min = 1, max = 63)
          String name,
      @JsonPropertyDescription(
              "The keyspace ids that the shard owns, as start-end in hex, the end excluded. Either"
                  + " side may be empty. Put it in quotes, or YAML reads -80 as a number. A lone"
                  + " shard needs none.")
          @Size(max = 65)
          @Nullable String keyRange,
      @JsonPropertyDescription("The primary server's host name or IP address.")
          @Required
          @Size(max = 253)
          String host,
      @JsonPropertyDescription("The server's port.") @Default("3306") @Min(1) @Max(65535) int port,
      @JsonPropertyDescription("The database on that server. It must exist.")
          @Required
          @Size(min = 1, max = 64)
          String database,
      @JsonPropertyDescription(
              "The replicas whose lag throttles work, and whose filters are checked.")
          @Size(max = 32)
          @Nullable List<ReplicaSpec> replicas,
      @JsonPropertyDescription("Replaces the Keyspace's credentials for this shard.")
          @Nullable Credentials credentials,
      @JsonPropertyDescription("Replaces the Keyspace's tls for this shard.")
          @Nullable Encryption tls,
      @JsonPropertyDescription("Replaces the Keyspace's discoverReplicas for this shard.")
          @Nullable Boolean discoverReplicas) {
    /** A shard with the Keyspace's discoverReplicas. */
    public ShardSpec(
        String name,
        @Nullable String keyRange,
        String host,
        int port,
        String database,
        @Nullable List<ReplicaSpec> replicas,
        @Nullable Credentials credentials,
        @Nullable Encryption tls) {
      this(name, keyRange, host, port, database, replicas, credentials, tls, null);
    }
  }

  /** A replica of a shard's primary. */
  public record ReplicaSpec(
      @JsonPropertyDescription("The replica's host name or IP address.")
          @Required
          @Size(max = 253)
          @Pattern("^([-_.a-zA-Z0-9]+|[0-9a-fA-F.]*:[0-9a-fA-F.]*:[0-9a-fA-F:.]*)$")
          String host,
      @JsonPropertyDescription("The replica's port. By default, the shard's.") @Min(1) @Max(65535)
          @Nullable Integer port,
      @JsonPropertyDescription("Replaces the shard's credentials for this replica.")
          @Nullable Credentials credentials,
      @JsonPropertyDescription("Replaces the shard's tls for this replica.")
          @Nullable Encryption tls) {
    /** A replica with the shard's account and encryption. */
    public ReplicaSpec(String host, @Nullable Integer port) {
      this(host, port, null, null);
    }
  }
}
