package io.tablewright.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A private CA and the certificates that it signs, which OpenSSL writes into a folder. */
public record Certificates(Path folder, String name) {
  public Certificates {
    Tool.of(
            "openssl",
            "req",
            "-x509",
            "-newkey",
            "rsa:2048",
            "-nodes",
            "-days",
            "2",
            "-subj",
            "/CN=" + name,
            "-keyout",
            name + ".key",
            "-out",
            name + ".crt")
        .in(folder)
        .succeeds();
  }

  /** Writes {@code subject.crt} and {@code subject.key}, valid for 127.0.0.1. */
  public Certificates sign(String subject, boolean elliptic) {
    Tool.of(
            "openssl",
            "req",
            "-x509",
            "-CA",
            name + ".crt",
            "-CAkey",
            name + ".key",
            "-newkey",
            elliptic ? "ec" : "rsa",
            "-pkeyopt",
            elliptic ? "ec_paramgen_curve:P-256" : "rsa_keygen_bits:2048",
            "-nodes",
            "-days",
            "2",
            "-subj",
            "/CN=" + subject,
            "-addext",
            "subjectAltName=IP:127.0.0.1",
            "-addext",
            "basicConstraints=CA:FALSE",
            "-keyout",
            subject + ".key",
            "-out",
            subject + ".crt")
        .in(folder)
        .succeeds();
    return this;
  }

  public String read(String file) {
    try {
      return Files.readString(folder.resolve(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * The subject's private key in PKCS #1 or SEC 1 format, as cert-manager and GitHub write keys,
   * rather than in PKCS #8.
   */
  public String traditionalKey(String subject) {
    return Tool.of("openssl", "pkey", "-traditional", "-in", subject + ".key")
        .in(folder)
        .succeeds();
  }

  /** Starts a MySQL server that presents a certificate of this CA. The caller closes the server. */
  public MySqlServer startServer(MySqlServer.Version version) {
    sign("server", false);
    return MySqlServer.start(
        version,
        "--ssl-ca=" + folder.resolve(name + ".crt"),
        "--ssl-cert=" + folder.resolve("server.crt"),
        "--ssl-key=" + folder.resolve("server.key"));
  }
}
