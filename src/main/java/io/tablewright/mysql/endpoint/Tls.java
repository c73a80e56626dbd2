package io.tablewright.mysql.endpoint;

import io.tablewright.common.Pem;
import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/**
 * How connections to a server are encrypted. SQL connections and binlog connections both use it.
 *
 * @param authority the PEM certificates to trust, or empty for those that the Java runtime trusts
 * @param certificate the client's PEM certificate and its chain, or empty
 * @param key the PEM private key of that certificate
 */
public record Tls(Mode mode, String authority, String certificate, String key) {
  public static final Tls PREFERRED = new Tls(Mode.PREFERRED);

  /** The constants have the names that the JDBC driver uses. */
  public enum Mode {
    DISABLED,
    PREFERRED,
    REQUIRED,
    VERIFY_CA,
    VERIFY_IDENTITY
  }

  public Tls(Mode mode) {
    this(mode, "", "", "");
  }

  public boolean verifies() {
    return mode == Mode.VERIFY_CA || mode == Mode.VERIFY_IDENTITY;
  }

  /**
   * The mode to pass to the driver. It decides only whether to encrypt, and {@link #secure}
   * verifies the server.
   */
  public String libraryMode() {
    return (verifies() ? Mode.REQUIRED : mode).name();
  }

  /**
   * Wraps a connection whose server expects TLS. The handshake, which the caller starts, checks the
   * server as the mode says.
   */
  public SSLSocket secure(Socket plain, String host) throws IOException {
    SSLContext context;
    try {
      context = SSLContext.getInstance("TLS");
      context.init(identity(), trust(), null);
    } catch (GeneralSecurityException e) {
      throw new IOException("TLS cannot be set up", e);
    }
    SSLSocket socket =
        (SSLSocket) context.getSocketFactory().createSocket(plain, host, plain.getPort(), true);
    if (mode == Mode.VERIFY_IDENTITY) {
      SSLParameters parameters = socket.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      socket.setSSLParameters(parameters);
    }
    return socket;
  }

  private KeyManager[] identity() throws GeneralSecurityException, IOException {
    if (certificate.isEmpty()) {
      return new KeyManager[0];
    }
    KeyStore store = emptyStore();
    store.setKeyEntry(
        "client",
        Pem.privateKey(key),
        new char[0],
        Pem.certificates(certificate).toArray(Certificate[]::new));
    KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(store, new char[0]);
    return keys.getKeyManagers();
  }

  private TrustManager[] trust() throws GeneralSecurityException, IOException {
    if (!verifies()) {
      return new TrustManager[] {new TrustAnyServer()};
    }
    KeyStore store = null;
    if (!authority.isEmpty()) {
      store = emptyStore();
      for (Certificate trusted : Pem.certificates(authority)) {
        store.setCertificateEntry("ca" + store.size(), trusted);
      }
    }
    TrustManagerFactory trust =
        TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(store);
    return trust.getTrustManagers();
  }

  private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    return store;
  }

  /** Leaves out the private key, so that this record can be logged. */
  @Override
  public String toString() {
    return mode.name();
  }

  /** PREFERRED and REQUIRED encrypt without verifying the server, as in MySQL's client. */
  private static final class TrustAnyServer implements X509TrustManager {
    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type) {}

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type) {}

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }
  }
}
