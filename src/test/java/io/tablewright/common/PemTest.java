package io.tablewright.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tablewright.testing.Tool;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.RSAPrivateKey;
import java.util.List;
import org.junit.jupiter.api.Test;

class PemTest {
  private static String openssl(String input, String arguments) {
    return Tool.of("openssl", arguments.split(" ")).fed(input).succeeds();
  }

  @Test
  void readsAnRsaKeyInPkcs8AndPkcs1() {
    String pkcs8 = openssl("", "genpkey -algorithm RSA");
    String pkcs1 = openssl(pkcs8, "pkey -traditional");

    assertThat(pkcs1).contains("BEGIN RSA PRIVATE KEY");
    assertThat(((RSAPrivateKey) Pem.privateKey(pkcs1)).getPrivateExponent())
        .isEqualTo(((RSAPrivateKey) Pem.privateKey(pkcs8)).getPrivateExponent());
  }

  @Test
  void readsAnEcKeyInPkcs8AndAfterItsParameters() {
    String sec1 = openssl("", "ecparam -genkey -name prime256v1");
    String pkcs8 = openssl(sec1, "pkcs8 -topk8 -nocrypt");

    assertThat(sec1).contains("BEGIN EC PARAMETERS", "BEGIN EC PRIVATE KEY");
    assertThat(((ECPrivateKey) Pem.privateKey(sec1)).getS())
        .isEqualTo(((ECPrivateKey) Pem.privateKey(pkcs8)).getS());
  }

  @Test
  void refusesOtherAlgorithmsPassphrasesAndDamagedKeys() {
    for (String text :
        List.of(
            openssl("", "genpkey -algorithm ed25519"),
            openssl("", "genpkey -algorithm RSA -aes128 -pass pass:word"),
            "-----BEGIN RSA PRIVATE KEY-----\nAAAA\n-----END RSA PRIVATE KEY-----")) {
      assertThatThrownBy(() -> Pem.privateKey(text))
          .hasMessage("holds no RSA or EC key in PEM without a passphrase");
    }
  }
}
