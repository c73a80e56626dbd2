package io.tablewright.binding.spec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import io.tablewright.api.KeyspaceSpec;
import io.tablewright.api.Names;
import io.tablewright.mysql.endpoint.Endpoint;
import java.io.IOException;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;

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
}
