package io.tablewright.binding.spec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.tablewright.api.KeyspaceSpec;
import io.tablewright.api.Names;
import io.tablewright.mysql.endpoint.AllowList;
import io.tablewright.mysql.endpoint.Endpoint;
import io.tablewright.mysql.endpoint.Tls;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TopologyResolverTest {
  private static final ResourceLookup SECRETS =
      new ResourceLookup() {
        @Override
        public String namespace() {
          return "test";
        }

        /** Each Secret has only a password, which is its own name. */
        @Override
        public <T extends HasMetadata> T find(Class<T> kind, String name) {
          return kind.cast(
              new SecretBuilder()
                  .withNewMetadata()
                  .addToLabels(Names.CREDENTIALS_LABEL, "true")
                  .endMetadata()
                  .addToData("password", Base64.getEncoder().encodeToString(name.getBytes(UTF_8)))
                  .build());
        }
      };

  private static Endpoint resolve(AllowList hosts, String yaml) throws IOException {
    KeyspaceSpec spec = new YAMLMapper().readValue(yaml, KeyspaceSpec.class);
    return new TopologyResolver(SECRETS, hosts).of(spec).shards().get(0).endpoint();
  }

  @Test
  void aLiteralUserNameNeedsNoKeyInTheSecret() throws IOException {
    String yaml =
        """
        credentials: {secretName: admin, usernameKey: username, passwordKey: password, %s}
        shards: [{name: main, host: db1, port: 3306, database: shop}]
        """;
    Endpoint endpoint = resolve(AllowList.ANY, yaml.formatted("username: moco-admin"));
    assertThat(List.of(endpoint.user(), endpoint.password()))
        .containsExactly("moco-admin", "admin");
    assertThatThrownBy(() -> resolve(AllowList.ANY, yaml.formatted("")))
        .hasMessageContaining("Secret admin has no key username");
  }

  @Test
  void aReplicaTakesTheShardsAccountAndTlsUnlessItHasItsOwn() throws IOException {
    Endpoint endpoint =
        resolve(
            AllowList.ANY,
            """
            credentials: {secretName: admin, username: a, passwordKey: password}
            tls: {mode: Required}
            shards:
              - name: main
                host: db1
                port: 3306
                database: shop
                replicas:
                  - host: db2
                  - host: db3
                    credentials: {secretName: monitor, username: m, passwordKey: password}
                    tls: {mode: Disabled}
            """);
    assertThat(endpoint.replicas())
        .containsExactly(
            new Endpoint("db2", 3306, "shop", "a", "admin", new Tls(Tls.Mode.REQUIRED)),
            new Endpoint("db3", 3306, "shop", "m", "monitor", new Tls(Tls.Mode.DISABLED)));
  }

  @ParameterizedTest
  @CsvSource({"null, null, false", "true, null, true", "true, false, false", "null, true, true"})
  void discoveryIsLimitedToTheAllowedHosts(String keyspace, String shard, boolean discovers)
      throws IOException {
    AllowList hosts = new AllowList(List.of("*.db"));
    String yaml =
        """
        credentials: {secretName: admin, username: a, passwordKey: password}
        discoverReplicas: %s
        shards: [{name: main, host: one.db, port: 3306, database: shop, discoverReplicas: %s}]
        """;
    assertThat(resolve(hosts, yaml.formatted(keyspace, shard)).discovery())
        .isEqualTo(discovers ? hosts : null);
  }
}
