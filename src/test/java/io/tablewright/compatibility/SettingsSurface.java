package io.tablewright.compatibility;

import com.fasterxml.jackson.core.JsonPointer;
import com.fasterxml.jackson.databind.JsonNode;
import io.smallrye.config.ConfigMapping;
import io.smallrye.config.WithDefault;
import io.smallrye.config.WithName;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

/** Lists the operator's settings with their defaults, and the chart's values. */
final class SettingsSurface {
  private SettingsSurface() {}

  static Set<String> of(PackagedBuild build, List<Class<?>> classes) {
    Set<String> lines = new TreeSet<>();
    for (Class<?> type : classes) {
      ConfigMapping mapping = type.getAnnotation(ConfigMapping.class);
      if (mapping != null) {
        addSettings(mapping.prefix(), type, lines);
      }
    }
    JsonNode values = PinFiles.parse(PinFiles.read(build.file("charts/tablewright/values.yaml")));
    for (String leaf : PinFiles.leaves(values).keySet()) {
      // With its parents, so that an empty map may be given entries.
      for (JsonPointer path = JsonPointer.compile(leaf); !path.matches(); path = path.head()) {
        lines.add("chart value " + path);
      }
    }
    return lines;
  }

  private static void addSettings(String prefix, Class<?> group, Set<String> lines) {
    for (Method method : group.getMethods()) {
      WithName explicit = method.getAnnotation(WithName.class);
      String name =
          prefix
              + "."
              + (explicit != null
                  ? explicit.value()
                  : method.getName().replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT));
      Class<?> type = method.getReturnType();
      WithDefault fallback = method.getAnnotation(WithDefault.class);
      if (type.isInterface() && type.getName().startsWith(ProductJar.PACKAGE)) {
        addSettings(name, type, lines);
      } else {
        lines.add("setting " + name + (fallback == null ? "" : " default " + fallback.value()));
      }
    }
  }
}
