package io.tablewright.compatibility;

import static java.util.stream.Collectors.joining;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Lists the public types and members of {@code io.tablewright.api}, and of the product's other
 * types that appear in their signatures.
 */
final class JavaApiSurface {
  private static final Pattern PRODUCT_TYPE = Pattern.compile("io\\.tablewright\\.[\\w.$]+");
  private static final Set<String> OF_EVERY_OBJECT = Set.of("equals", "hashCode", "toString");

  private JavaApiSurface() {}

  static Set<String> of(List<Class<?>> classes) {
    Map<String, Class<?>> unlisted = new HashMap<>();
    classes.forEach(type -> unlisted.put(type.getName(), type));
    Deque<String> reached = new ArrayDeque<>();
    classes.stream()
        .filter(type -> type.getPackageName().equals("io.tablewright.api"))
        .forEach(type -> reached.add(type.getName()));
    Set<String> lines = new TreeSet<>();
    while (!reached.isEmpty()) {
      Class<?> type = unlisted.remove(reached.poll());
      if (type != null && Modifier.isPublic(type.getModifiers())) {
        for (String member : members(type)) {
          PRODUCT_TYPE.matcher(member).results().forEach(name -> reached.add(name.group()));
          lines.add(
              (type.getName() + " " + member)
                  .replaceAll("io\\.tablewright\\.api\\.|java\\.(lang|util)\\.", ""));
        }
      }
    }
    return lines;
  }

  private static List<String> members(Class<?> type) {
    List<String> members = new ArrayList<>();
    members.add(type.isInterface() ? "interface" : "class");
    Stream.concat(
            Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
        .filter(parent -> !parent.equals(Object.class))
        .forEach(parent -> members.add("extends " + parent.getTypeName()));
    for (Constructor<?> constructor : type.getConstructors()) {
      members.add("new" + parameters(constructor));
    }
    for (Method method : type.getMethods()) {
      if (method.getDeclaringClass().getName().startsWith(ProductJar.PACKAGE)
          && !method.isSynthetic()
          && !OF_EVERY_OBJECT.contains(method.getName())) {
        members.add(
            "%s%s%s: %s"
                .formatted(
                    Modifier.isStatic(method.getModifiers()) ? "static " : "",
                    method.getName(),
                    parameters(method),
                    method.getGenericReturnType().getTypeName()));
      }
    }
    for (Field field : type.getFields()) {
      members.add(field.getName() + ": " + field.getGenericType().getTypeName());
    }
    return members;
  }

  private static String parameters(Executable executable) {
    return Stream.of(executable.getGenericParameterTypes())
        .map(Type::getTypeName)
        .collect(joining(", ", "(", ")"));
  }
}
