package io.tablewright.compatibility;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;

/** The classes of a packaged build, loaded apart from those on the test's own class path. */
final class ProductJar implements AutoCloseable {
  static final String PACKAGE = "io.tablewright.";

  private final JarFile jar;
  private final URLClassLoader loader;

  ProductJar(PackagedBuild build) throws IOException {
    Path file = PinFiles.find(build.file("target/quarkus-app/app"), ".jar").get(0);
    jar = new JarFile(file.toFile());
    ClassLoader libraries =
        new ClassLoader(ProductJar.class.getClassLoader()) {
          @Override
          protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (name.startsWith(PACKAGE)) {
              throw new ClassNotFoundException(name);
            }
            return super.loadClass(name, resolve);
          }
        };
    loader = new URLClassLoader(new URL[] {file.toUri().toURL()}, libraries);
  }

  private List<JarEntry> classFiles() {
    return jar.stream().filter(entry -> entry.getName().endsWith(".class")).toList();
  }

  List<Class<?>> classes() {
    List<Class<?>> classes = new ArrayList<>();
    for (JarEntry entry : classFiles()) {
      try {
        classes.add(loader.loadClass(entry.getName().replace(".class", "").replace('/', '.')));
      } catch (ClassNotFoundException e) {
        throw new IllegalStateException(e);
      }
    }
    return classes;
  }

  /** All string literals, which include the names of enum constants. */
  Set<String> literals() throws IOException {
    Set<String> literals = new HashSet<>();
    for (JarEntry entry : classFiles()) {
      try (DataInputStream in =
          new DataInputStream(new BufferedInputStream(jar.getInputStream(entry)))) {
        literals.addAll(readLiterals(in));
      }
    }
    return literals;
  }

  /** Reads a class file's constant pool. The tags are those of section 4.4 of the JVM's spec. */
  private static List<String> readLiterals(DataInputStream in) throws IOException {
    in.skipNBytes(8);
    String[] texts = new String[in.readUnsignedShort()];
    List<Integer> literals = new ArrayList<>();
    int index = 1;
    while (index < texts.length) {
      int tag = in.readUnsignedByte();
      switch (tag) {
        case 1 -> texts[index] = in.readUTF();
        case 8 -> literals.add(in.readUnsignedShort());
        case 7, 16, 19, 20 -> in.skipNBytes(2);
        case 15 -> in.skipNBytes(3);
        case 5, 6 -> in.skipNBytes(8);
        default -> in.skipNBytes(4);
      }
      index += tag == 5 || tag == 6 ? 2 : 1;
    }
    return literals.stream().map(literal -> texts[literal]).toList();
  }

  @Override
  public void close() throws IOException {
    try (jar) {
      loader.close();
    }
  }
}
