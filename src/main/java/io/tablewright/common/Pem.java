package io.tablewright.common;

import io.vertx.core.net.impl.pkcs1.PrivateKeyParser;
import java.io.ByteArrayInputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads keys and certificates as OpenSSL, MySQL, cert-manager and GitHub write them. What cannot be
 * read throws an {@link IllegalArgumentException} with the end of a sentence, which quotes nothing.
 */
public final class Pem {
  private static final Pattern KEY =
      Pattern.compile("-----BEGIN (RSA |EC |)PRIVATE KEY-----([A-Za-z0-9+/=\\s]+)-----END");
  private static final Pattern CERTIFICATE =
      Pattern.compile("-----BEGIN CERTIFICATE-----([A-Za-z0-9+/=\\s]+)-----END");
  private static final String NO_KEY = "holds no RSA or EC key in PEM without a passphrase";
  private static final String NO_CERTIFICATE = "holds no PEM certificate";

  private Pem() {}

  /** At least one. */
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

  public static PrivateKey privateKey(String text) {
    Matcher block = KEY.matcher(text);
    if (!block.find()) {
      throw new IllegalArgumentException(NO_KEY);
    }
    try {
      byte[] der = Base64.getMimeDecoder().decode(block.group(2));
      return switch (block.group(1).strip()) {
        case "RSA" ->
            KeyFactory.getInstance("RSA").generatePrivate(PrivateKeyParser.getRSAKeySpec(der));
        case "EC" ->
            KeyFactory.getInstance("EC").generatePrivate(PrivateKeyParser.getECKeySpec(der));
        default ->
            KeyFactory.getInstance(PrivateKeyParser.getPKCS8EncodedKeyAlgorithm(der))
                .generatePrivate(new PKCS8EncodedKeySpec(der));
      };
    } catch (GeneralSecurityException | RuntimeException e) {
      throw new IllegalArgumentException(NO_KEY, e);
    }
  }
}
