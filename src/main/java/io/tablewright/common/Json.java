package io.tablewright.common;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.introspect.BeanPropertyDefinition;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.ser.BeanSerializer;
import com.fasterxml.jackson.databind.ser.BeanSerializerModifier;
import java.lang.reflect.Field;
import java.lang.reflect.RecordComponent;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes the JSON that is stored in ledgers and checkpoints. Each stored property and
 * enum value must be named with {@link JsonProperty}, so that renaming it in Java cannot make
 * stored work unreadable.
 */
public final class Json {
  private static final ObjectMapper MAPPER =
      new ObjectMapper()
          .registerModule(new SimpleModule().setSerializerModifier(new RequireExplicitNames()));

  private static final ObjectMapper WITHOUT_NULLS =
      new ObjectMapper().setDefaultPropertyInclusion(JsonInclude.Include.NON_NULL);

  private Json() {}

  /** Refuses to write a type that takes a JSON name from a Java name. */
  private static final class RequireExplicitNames extends BeanSerializerModifier {
    private static final long serialVersionUID = 1;

    /** The Java names of the custom resources are public, and so never change. */
    private static final String API_PACKAGE = "io.tablewright.api";

    @Override
    public JsonSerializer<?> modifySerializer(
        SerializationConfig config, BeanDescription bean, JsonSerializer<?> serializer) {
      if (serializer instanceof BeanSerializer) {
        for (BeanPropertyDefinition property : bean.findProperties()) {
          require(property.isExplicitlyNamed(), bean, property.getName());
        }
      }
      return serializer;
    }

    @Override
    public JsonSerializer<?> modifyEnumSerializer(
        SerializationConfig config,
        JavaType type,
        BeanDescription bean,
        JsonSerializer<?> serializer) {
      for (Field field : type.getRawClass().getFields()) {
        require(
            !field.isEnumConstant() || field.isAnnotationPresent(JsonProperty.class),
            bean,
            field.getName());
      }
      return serializer;
    }

    private static void require(boolean named, BeanDescription bean, String member) {
      Class<?> type = bean.getBeanClass();
      if (!named && !type.getPackageName().equals(API_PACKAGE)) {
        throw new IllegalStateException(
            "%s.%s is stored as JSON, so it needs a name in @JsonProperty."
                .formatted(type.getSimpleName(), member));
      }
    }
  }

  public static String write(Object value) {
    try {
      return MAPPER.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException(e);
    }
  }

  public static <T> T read(String json, Class<T> type) {
    try {
      return MAPPER.readValue(json, type);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("Not a stored " + type.getSimpleName(), e);
    }
  }

  /**
   * Throws an {@link IllegalArgumentException} if a record in the value lacks a component that is
   * not {@code @Nullable}. It is for JSON that someone else may have written.
   */
  public static void requireComponents(@Nullable Object value) {
    if (value == null) {
      throw new IllegalArgumentException("A value is missing");
    } else if (value instanceof Collection<?> items) {
      items.forEach(Json::requireComponents);
    } else if (value instanceof Map<?, ?> entries) {
      requireComponents(entries.values());
    } else if (value instanceof Record) {
      for (RecordComponent component : value.getClass().getRecordComponents()) {
        Object part = valueOf(component, value);
        if (part != null || !component.getAnnotatedType().isAnnotationPresent(Nullable.class)) {
          requireComponents(part);
        }
      }
    }
  }

  private static @Nullable Object valueOf(RecordComponent component, Object owner) {
    try {
      return component.getAccessor().invoke(owner);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("A stored record must be public", e);
    }
  }

  /** Leaves out null properties, as the API server does when it stores a resource. */
  public static String writeWithoutNulls(Object value) {
    try {
      return WITHOUT_NULLS.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException(e);
    }
  }
}
