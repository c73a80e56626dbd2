package io.tablewright.common;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERNull;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.pkcs.RSAPrivateKey;
import org.bouncycastle.asn1.sec.ECPrivateKey;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;

/**
 * Reads PEM keys and certificates as OpenSSL, MySQL, cert-manager and GitHub write them.
 *
 * <p>Unreadable text causes an {@link IllegalArgumentException}. Its message is written to follow
 * the name of the file or Secret, and never quotes the text, which may be a key.
 */
public final class Pem {
  private static final Pattern KEY =
      Pattern.compile("-----BEGIN (RSA |EC |)PRIVATE KEY-----([A-Za-z0-9+/=\\s]+)-----END");
  private static final Pattern CERTIFICATE =
      Pattern.compile("-----BEGIN CERTIFICATE-----([A-Za-z0-9+/=\\s]+)-----END");
  private static final String NO_KEY = "holds no RSA or EC key in PEM without a passphrase";
  private static final String NO_CERTIFICATE = "holds no PEM certificate";

  private static final Map<ASN1ObjectIdentifier, String> KEY_ALGORITHMS =
      Map.of(PKCSObjectIdentifiers.rsaEncryption, "RSA", X9ObjectIdentifiers.id_ecPublicKey, "EC");

  private Pem() {}

  /** All certificates in the text. Throws if there is none. */
  public static List<Certificate> certificates(String text) {
    List<Certificate> found = new ArrayList<>();
    try {
      for (Matcher block = CERTIFICATE.matcher(text); block.find(); ) {
        found.add(
            CertificateFactory.getInstance("X.509")
                .generateCertificate(
                    new ByteArrayInputStream(Base64.getMimeDecoder().decode(block.group(1)))));
      }
    } catch (CertificateException | IllegalArgumentException e) {
      throw new IllegalArgumentException(NO_CERTIFICATE, e);
    }
    if (found.isEmpty()) {
      throw new IllegalArgumentException(NO_CERTIFICATE);
    }
    return found;
  }

  /** The first RSA or EC key in the text that has no passphrase. Throws if there is none. */
  public static PrivateKey privateKey(String text) {
    Matcher block = KEY.matcher(text);
    if (!block.find()) {
      throw new IllegalArgumentException(NO_KEY);
    }
    try {
      byte[] der = Base64.getMimeDecoder().decode(block.group(2));
      PrivateKeyInfo key = toPkcs8(block.group(1).strip(), der);
      String algorithm = KEY_ALGORITHMS.get(key.getPrivateKeyAlgorithm().getAlgorithm());
      if (algorithm == null) {
        throw new NoSuchAlgorithmException("The key is neither RSA nor EC");
      }
      return KeyFactory.getInstance(algorithm)
          .generatePrivate(new PKCS8EncodedKeySpec(key.getEncoded()));
    } catch (GeneralSecurityException | IOException | RuntimeException e) {
      throw new IllegalArgumentException(NO_KEY, e);
    }
  }

  /** The JDK reads only PKCS #8, so a PKCS #1 (RSA) or SEC 1 (EC) key is wrapped in that format. */
  private static PrivateKeyInfo toPkcs8(String pemLabel, byte[] der) throws IOException {
    return switch (pemLabel) {
      case "RSA" ->
          new PrivateKeyInfo(
              new AlgorithmIdentifier(PKCSObjectIdentifiers.rsaEncryption, DERNull.INSTANCE),
              RSAPrivateKey.getInstance(der));
      case "EC" -> {
        ECPrivateKey key = ECPrivateKey.getInstance(der);
        yield new PrivateKeyInfo(
            new AlgorithmIdentifier(X9ObjectIdentifiers.id_ecPublicKey, key.getParametersObject()),
            key);
      }
      default -> PrivateKeyInfo.getInstance(der);
    };
  }
}
