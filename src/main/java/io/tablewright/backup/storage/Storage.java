package io.tablewright.backup.storage;

import java.nio.file.Path;
import java.util.List;

/**
 * Files under one folder or prefix. Paths are relative, with slashes. Any thread may call the
 * methods, and each throws a {@link Problem} if the storage fails.
 */
public interface Storage extends AutoCloseable {
  /** Where a {@link Storage} is. Equal locations have equal credentials too. */
  interface Location {
    Storage open();

    /** The folder or the URL, without credentials. */
    String describe();
  }

  /** Stores a local file under a path that is not in use. */
  void put(String path, Path file);

  /** Stores the content unless the path is in use, and returns whether it did. */
  boolean create(String path, byte[] content);

  /** Copies a file over a local one. Returns false if there is no such file. */
  boolean get(String path, Path into);

  /** The names of the files and folders in a folder. The empty path is the top folder. */
  List<String> list(String folder);

  /** Deletes a file, if it exists. */
  void delete(String path);

  @Override
  void close();
}
